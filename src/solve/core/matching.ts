// Largest matchings, whatever the costs.
import type { PairList } from '../../model/problem.js';
import {
  type Duals,
  type Instance,
  leastPairs,
  otherSide,
  SIDES,
  type SideName,
  spread,
  verticesWhere,
} from './instance.js';
import { hallRay } from './rays.js';
import { findEdge, type Pattern, startsOf } from './rows.js';
import type { Workspace } from './workspace.js';

export interface CappedGraph extends Pattern {
  /** The most pairs that each vertex may be in. */
  rowCap: Int32Array;
  colCap: Int32Array;
}

/** The greatest loads, as a graph's caps. */
export function capsOf({ rows, cols }: Instance): Pick<CappedGraph, 'rowCap' | 'colCap'> {
  const [rowCap, colCap] = [rows, cols].map(({ count, max }) => spread(max, new Int32Array(count)));
  return { rowCap, colCap };
}

export interface LargestMatching {
  size: number;
  /** 1 for each chosen edge. */
  used: Uint8Array;
  /**
   * What alternating paths reach from the rows with room. Unless the search stopped at `enough`, the other
   * rows, the reached columns and the edges that touch neither are a cover as large as the matching.
   */
  rowReached: Uint8Array;
  colReached: Uint8Array;
}

const UNREACHED = -1;

/**
 * Hopcroft and Karp's method, with capacities. Each round layers the graph breadth first and augments along
 * the layers. Every vertex keeps a cursor, so a round reads an edge once, and a dead end is never revisited.
 * It grows `used`, if given, in place, and no vertex's load ever falls.
 */
export function largestMatching(
  graph: CappedGraph,
  space: Workspace,
  enough = Infinity,
  used: Uint8Array = new Uint8Array(graph.cols.length),
): LargestMatching {
  const search = new LayeredSearch(graph, used, space);
  while (search.size < enough && search.layer()) {
    space.count('matchingRounds');
    search.augmentAll(enough);
  }
  return {
    size: search.size,
    used,
    rowReached: reachedFlags(search.rowLayer),
    colReached: reachedFlags(search.colLayer),
  };
}

/** Marks those of the pairs that are edges, as a matching to grow. */
export function flagsOf(edges: Pattern, { rows, cols }: PairList): Uint8Array {
  const used = new Uint8Array(edges.cols.length);
  for (let at = 0; at < rows.length; at++) {
    const edge = findEdge(edges, rows[at], cols[at]);
    if (edge >= 0) used[edge] = 1;
  }
  return used;
}

/** The pairs of a matching, by row. */
export function pairsOf({ rowStart, cols }: Pattern, { size, used }: LargestMatching): PairList {
  const pairs = { rows: new Int32Array(size), cols: new Int32Array(size) };
  for (let row = 0, edge = 0, count = 0; row + 1 < rowStart.length; row++) {
    for (; edge < rowStart[row + 1]; edge++) {
      if (!used[edge]) continue;
      pairs.rows[count] = row;
      pairs.cols[count++] = cols[edge];
    }
  }
  return pairs;
}

/** A smallest cover, as the ray for one more pair: its vertices have −1. */
export const coverOf = ({ rowReached, colReached }: LargestMatching): Duals => ({
  rowDuals: new Float64Array(rowReached).map((reached) => reached - 1),
  colDuals: new Float64Array(colReached).map((reached) => 0 - reached),
  sizeDual: 1,
});

function reachedFlags(layers: Int32Array): Uint8Array {
  const flags = new Uint8Array(layers.length);
  for (let vertex = 0; vertex < layers.length; vertex++) flags[vertex] = layers[vertex] === UNREACHED ? 0 : 1;
  return flags;
}

class LayeredSearch {
  size = 0;
  readonly rowLayer: Int32Array;
  readonly colLayer: Int32Array;
  private readonly graph: CappedGraph;
  private readonly used: Uint8Array;
  private readonly space: Workspace;
  private readonly rowRoom: Int32Array;
  private readonly colRoom: Int32Array;
  /** Column j holds its pairs in the slots from `slotStart[j]` up to `slotEnd[j]`. */
  private readonly slotStart: Int32Array;
  private readonly slotEnd: Int32Array;
  private readonly slotRow: Int32Array;
  private readonly slotEdge: Int32Array;
  private readonly edgeCursor: Int32Array;
  private readonly slotCursor: Int32Array;
  /** The queue of the layering, then the stack of the descent. */
  private readonly rows: Int32Array;

  constructor(graph: CappedGraph, used: Uint8Array, space: Workspace) {
    const { rowStart: start, cols: target, rowCap, colCap } = graph;
    this.graph = graph;
    this.used = used;
    this.space = space;
    this.rowLayer = new Int32Array(rowCap.length);
    this.colLayer = new Int32Array(colCap.length);
    this.rowRoom = rowCap.slice();
    this.colRoom = colCap.slice();
    this.edgeCursor = new Int32Array(rowCap.length);
    this.slotCursor = new Int32Array(colCap.length);
    this.rows = new Int32Array(rowCap.length);
    this.slotStart = new Int32Array(colCap.length);
    const colStart = startsOf(target, colCap.length);
    let slotCount = 0;
    for (let col = 0; col < colCap.length; col++) {
      this.slotStart[col] = slotCount;
      slotCount += Math.min(colCap[col], colStart[col + 1] - colStart[col]);
    }
    this.slotEnd = this.slotStart.slice();
    this.slotRow = new Int32Array(slotCount);
    this.slotEdge = new Int32Array(slotCount);
    for (let row = 0; row < rowCap.length; row++) {
      for (let edge = start[row]; edge < start[row + 1]; edge++) if (used[edge]) this.endPath(row, row, edge);
    }
  }

  /** Whether some column with room was reached. */
  layer(): boolean {
    const { rowLayer, colLayer, rows, used, slotRow, slotStart, slotEnd, colRoom } = this;
    const { rowStart: start, cols: target } = this.graph;
    let count = 0;
    let found = false;
    colLayer.fill(UNREACHED);
    for (let row = 0; row < rowLayer.length; row++) {
      rowLayer[row] = this.rowRoom[row] > 0 ? 0 : UNREACHED;
      if (rowLayer[row] === 0) rows[count++] = row;
    }
    for (let next = 0; next < count; next++) {
      const row = rows[next];
      const end = start[row + 1];
      for (let edge = start[row]; edge < end; edge++) {
        const col = target[edge];
        if (colLayer[col] !== UNREACHED || used[edge]) continue;
        colLayer[col] = rowLayer[row];
        found ||= colRoom[col] > 0;
        for (let slot = slotStart[col]; slot < slotEnd[col]; slot++) {
          if (rowLayer[slotRow[slot]] !== UNREACHED) continue;
          rowLayer[slotRow[slot]] = rowLayer[row] + 1;
          rows[count++] = slotRow[slot];
        }
      }
      this.space.visit(end - start[row] + 1);
    }
    return found;
  }

  augmentAll(enough: number): void {
    this.edgeCursor.set(this.graph.rowStart.subarray(0, this.edgeCursor.length));
    this.slotCursor.set(this.slotStart);
    for (let row = 0; row < this.rowRoom.length; row++) {
      while (this.rowRoom[row] > 0 && this.size < enough && this.descend(row));
    }
  }

  /** Looks for one path. The cursors of the rows on the stack spell it out. */
  private descend(root: number): boolean {
    const { rowLayer, colLayer, rows, used, edgeCursor } = this;
    const { rowStart: start, cols: target } = this.graph;
    rows[0] = root;
    for (let depth = 0; depth >= 0; ) {
      const row = rows[depth];
      const end = start[row + 1];
      let edge = edgeCursor[row];
      let below = UNREACHED;
      for (; edge < end; edge++) {
        const col = target[edge];
        if (colLayer[col] !== depth || used[edge]) continue;
        if (this.colRoom[col] > 0) break;
        below = this.nextHolder(col, depth + 1);
        if (below !== UNREACHED) break;
      }
      this.space.visit(edge - edgeCursor[row] + 1);
      edgeCursor[row] = edge;
      if (edge === end) {
        rowLayer[row] = UNREACHED;
        depth--;
      } else if (below !== UNREACHED) rows[++depth] = below;
      else {
        this.flip(depth);
        return true;
      }
    }
    return false;
  }

  private nextHolder(col: number, layer: number): number {
    const { slotCursor, slotRow } = this;
    for (; slotCursor[col] < this.slotEnd[col]; slotCursor[col]++) {
      if (this.rowLayer[slotRow[slotCursor[col]]] === layer) return slotRow[slotCursor[col]];
    }
    return UNREACHED;
  }

  private flip(lastDepth: number): void {
    const { rows, edgeCursor } = this;
    for (let depth = 0; depth < lastDepth; depth++) {
      const edge = edgeCursor[rows[depth]];
      const slot = this.slotCursor[this.graph.cols[edge]];
      this.used[this.slotEdge[slot]] = 0;
      this.hold(slot, rows[depth], edge);
    }
    this.endPath(rows[0], rows[lastDepth], edgeCursor[rows[lastDepth]]);
  }

  private endPath(root: number, lastRow: number, lastEdge: number): void {
    const col = this.graph.cols[lastEdge];
    this.hold(this.slotEnd[col]++, lastRow, lastEdge);
    this.rowRoom[root]--;
    this.colRoom[col]--;
    this.size++;
  }

  private hold(slot: number, row: number, edge: number): void {
    this.slotRow[slot] = row;
    this.slotEdge[slot] = edge;
    this.used[edge] = 1;
  }
}

/**
 * A ray, if the least loads cannot be met. If each side's can be met apart, both can be at once (Mendelsohn and
 * Dulmage), so two largest matchings decide it.
 */
export function refuteMinimums(
  instance: Instance,
  edgesOf: (side: SideName) => Pattern,
  space: Workspace,
): Duals | undefined {
  for (const side of SIDES) {
    const [own, other] = [instance[side], instance[otherSide(side)]];
    if (leastPairs(own) === 0) continue;
    const rowCap = spread(own.min, new Int32Array(own.count));
    const colCap = spread(other.max, new Int32Array(other.count));
    const found = largestMatching({ ...edgesOf(side), rowCap, colCap }, space);
    if (found.size === leastPairs(own)) continue;
    const [needy, full] = [found.rowReached, found.colReached].map((flags) =>
      verticesWhere(flags.length, (at) => flags[at] === 1),
    );
    return hallRay(instance, side, needy, full);
  }
  return undefined;
}
