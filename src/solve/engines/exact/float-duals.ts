// Float64 duals for pairs that are known to be optimal.
import { absolute, roundToFloat } from '../../core/exact-numbers.js';
import type { Duals } from '../../core/instance.js';
import type { Network } from './network.js';

const EXACT_INTEGERS = 2n ** 53n;
const MOST_CONFINEMENTS = 8;

/** The largest gap that a certificate of the chosen pairs may have, rounded down. */
function toleranceOf(network: Network): bigint {
  let sum = 0n;
  let smallest = 0n;
  network.forEachAmount((amount, times) => {
    const size = absolute(amount);
    if (times > 0) sum += size * BigInt(times);
    if (size > 0n && (smallest === 0n || size < smallest)) smallest = size;
  });
  if (network.scale.isWhole && sum < EXACT_INTEGERS) return 0n;
  return (sum > smallest ? sum : smallest) / 1_000_000_001n;
}

/** Rounds small exact duals. Those that come out too coarse are confined, so that others take on the size. */
function roundedSolution(network: Network, system: DualSystem, rising: Rising): bigint[] | undefined {
  const tolerance = toleranceOf(network);
  const slack = tolerance / BigInt(4 * network.vertexCount + 1);
  const largestFloat = network.scale.toExact(Number.MAX_VALUE);
  const fineEnough = (slack + 1n) * EXACT_INTEGERS;
  const reach = fineEnough < largestFloat ? fineEnough : largestFloat;
  const confined = new Set<number>();
  for (let attempt = 0; attempt < MOST_CONFINEMENTS; attempt++) {
    const exact = system.smallSolution(rising, confined, reach);
    const duals = exact.map((dual) => roundToFloat(dual, 'nearest'));
    const confinedBefore = confined.size;
    for (const repair of [undefined, rising, rising === 'rows' ? 'cols' : 'rows'] as const) {
      if (repair) system.sweep(duals, repair, slack);
      for (const [vertex, dual] of duals.entries()) duals[vertex] = system.withinBounds(vertex, dual);
      const { gap, culprits } = system.gapOf(duals);
      const overflowing = [...duals.keys()].filter((vertex) => absolute(duals[vertex]) > largestFloat);
      if (gap <= tolerance && overflowing.length === 0) return duals;
      if (repair !== rising) continue;
      for (const vertex of [...culprits, ...overflowing])
        if (absolute(exact[vertex]) > reach) confined.add(vertex);
    }
    if (confined.size === confinedBefore) break;
  }
  return undefined;
}

function dualsUnder(network: Network, sizeDual: bigint): Duals | undefined {
  const { scale, rowCount } = network;
  if (!Number.isFinite(scale.toFloat(sizeDual))) return undefined;
  const isTextbook = network.nodes.every(({ max }) => max <= 1);
  for (const tight of isTextbook ? [true, false] : [false]) {
    const system = new DualSystem(network, sizeDual, tight);
    for (const rising of ['cols', 'rows'] as const) {
      const duals = roundedSolution(network, system, rising)?.map((dual) => scale.toFloat(dual));
      if (!duals) continue;
      return {
        rowDuals: Float64Array.from(duals.slice(0, rowCount)),
        colDuals: Float64Array.from(duals.slice(rowCount)),
        sizeDual: scale.toFloat(sizeDual),
      };
    }
  }
  return undefined;
}

/** Float64 duals that prove the chosen pairs, which `potentials` prove exactly, if any are found. */
export function floatDuals(network: Network, potentials: bigint[]): Duals | undefined {
  // The search for small duals knows no groups.
  if (network.source > network.vertexCount) return undefined;
  const sizeDual = potentials[network.sink] - potentials[network.source];
  if (sizeDual === 0n) return dualsUnder(network, 0n);
  // The solver's size dual is the one nearest 0. Further out, if there is room, coarse duals have more play.
  const way = sizeDual < 0n ? 'down' : 'up';
  return (
    dualsUnder(network, roundToFloat(sizeDual, way)) ??
    dualsUnder(network, roundToFloat(sizeDual + sizeDual / 2n, way))
  );
}

/** The side whose duals only rise during a sweep. Those of the other side only fall. */
type Rising = 'rows' | 'cols';

/** With rounding, a sweep may push a cycle of duals for ever. It gives a vertex up after this many moves. */
const MOST_ROUNDED_MOVES = 64;

/**
 * The conditions under which duals prove a network's chosen pairs optimal, for one size dual λ:
 * y(row) + y(col) + λ is at most an unused pair's cost and at least a used pair's, and a vertex's dual is at
 * least its penalty unless it is full, and at most its penalty unless it is at its minimum.
 * With the sign of one side turned these are difference constraints, which Bellman–Ford sweeps solve.
 */
class DualSystem {
  private readonly network: Network;
  private readonly sizeDual: bigint;
  /** Whether a used pair's duals must add up to its cost exactly, as in the textbook. */
  private readonly tight: boolean;

  constructor(network: Network, sizeDual: bigint, tight: boolean) {
    this.network = network;
    this.sizeDual = sizeDual;
    this.tight = tight;
  }

  /** A solution near 0, which keeps the `confined` vertices within ±`reach` if any does. */
  smallSolution(first: Rising, confined: Set<number>, reach: bigint): bigint[] {
    const duals = new Array<bigint>(this.network.vertexCount).fill(0n);
    for (const rising of [first, first === 'rows' ? 'cols' : 'rows'] as const) {
      duals.forEach((dual, vertex) => {
        const beyond = confined.has(vertex) && absolute(dual) > reach;
        duals[vertex] = this.withinBounds(vertex, beyond ? (dual < 0n ? -reach : reach) : dual);
      });
      this.sweep(duals, rising);
    }
    return duals;
  }

  /**
   * Moves duals one way, each as little as it must, until every pair's condition holds. Given a `slack`,
   * it lands only on floats, and leaves a condition alone that fails by no more than that.
   */
  sweep(duals: bigint[], rising: Rising, slack?: bigint): void {
    const { network } = this;
    const moves = new Int32Array(duals.length);
    // Exact sweeps end within as many rounds as there are vertices.
    const mostMoves = slack === undefined ? duals.length + 1 : MOST_ROUNDED_MOVES;
    const queue = new Set(duals.keys());
    for (const vertex of queue) {
      queue.delete(vertex);
      if (++moves[vertex] > mostMoves) continue;
      const rose = network.isRow(vertex) === (rising === 'rows');
      const base = duals[vertex] + this.sizeDual;
      network.forEachEdgeAt(vertex, (edge, other) => {
        const flow = network.flow[edge];
        if (rose ? flow > 0 && flow === network.capacity[edge] && !this.tight : flow === 0) return;
        const wanted = network.cost(edge) - base;
        if ((rose ? duals[other] - wanted : wanted - duals[other]) <= (slack ?? 0n)) return;
        duals[other] = slack === undefined ? wanted : roundToFloat(wanted, rose ? 'down' : 'up');
        queue.add(other);
      });
    }
  }

  /** The certificate's gap, and the vertices of the conditions that add to it. */
  gapOf(duals: bigint[]): { gap: bigint; culprits: Set<number> } {
    const { network } = this;
    const culprits = new Set<number>();
    let gap = 0n;
    network.forEachEdge((edge, row, other) => {
      const reduced = network.cost(edge) - duals[row] - duals[other] - this.sizeDual;
      const flow = network.flow[edge];
      const share = reduced * BigInt(reduced > 0n ? flow : flow - network.capacity[edge]);
      if (share === 0n) return;
      gap += share;
      culprits.add(row).add(other);
    });
    duals.forEach((dual, vertex) => {
      const { load, min, max } = network.nodes[vertex];
      const over = dual - this.withinBounds(vertex, dual);
      const share = over * BigInt(load - (over > 0n ? min : max));
      gap += share;
      if (share > 0n) culprits.add(vertex);
    });
    return { gap, culprits };
  }

  /** The nearest dual that meets the vertex's own conditions. */
  withinBounds(vertex: number, dual: bigint): bigint {
    const { network } = this;
    const { load, min, max } = network.nodes[vertex];
    if (load < max && dual < network.nextStep(vertex)) return network.nextStep(vertex);
    return load > min && dual > network.lastStep(vertex) ? network.lastStep(vertex) : dual;
  }
}
