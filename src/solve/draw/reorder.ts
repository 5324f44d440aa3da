// The same problem, with its rows and columns in another order.
import type { Control } from '../../model/control.js';
import type {
  Attribute,
  Demands,
  DenseValues,
  PairList,
  Problem,
  Quota,
  Side,
  SparseValues,
  Values,
} from '../../model/problem.js';
import { type SideName, sortedPairs } from '../core/instance.js';
import { placesIn } from './lots.js';

/** For each new position, the vertex that goes there. */
export type Orders = Record<SideName, Int32Array>;

/** Naming every member makes a new one a type error here, where it would otherwise stay in the old order. */
type Every<Model> = { [Member in keyof Required<Model>]: Model[Member] };
type Numbers = Int32Array | Float64Array;

/** `width` numbers belong to each vertex. */
function picked<List extends Numbers | undefined>(list: List, order: Int32Array, width = 1): List {
  return list?.map((_, at) => list[order[Math.floor(at / width)] * width + (at % width)]) as List;
}

function cellsIn({ cells }: DenseValues, { rows, cols }: Orders, control: Control): DenseValues {
  control.reserve(cells.byteLength);
  const moved = new Float64Array(cells.length);
  for (let row = 0, at = 0; row < rows.length; row++) {
    const start = rows[row] * cols.length;
    for (let col = 0; col < cols.length; col++) moved[at++] = cells[start + cols[col]];
    if (row % 64 === 0) control.checkpoint();
  }
  return { kind: 'dense', cells: moved };
}

/** The edges go to their new columns, and from there to their new rows, which leaves each row sorted. */
function edgesIn(edges: SparseValues, orders: Orders, control: Control): SparseValues {
  const { length } = edges.cols;
  control.reserve(20 * length);
  const colPlaces = placesIn(orders.cols);
  const nextOfCol = new Int32Array(orders.cols.length + 1);
  for (let edge = 0; edge < length; edge++) nextOfCol[colPlaces[edges.cols[edge]] + 1]++;
  for (let col = 0; col < orders.cols.length; col++) nextOfCol[col + 1] += nextOfCol[col];
  const rowStart = new Int32Array(orders.rows.length + 1);
  const [byCol, rowOf] = [new Int32Array(length), new Int32Array(length)];
  for (const [row, old] of orders.rows.entries()) {
    rowStart[row + 1] = rowStart[row] + edges.rowStart[old + 1] - edges.rowStart[old];
    for (let edge = edges.rowStart[old]; edge < edges.rowStart[old + 1]; edge++) {
      const at = nextOfCol[colPlaces[edges.cols[edge]]]++;
      byCol[at] = edge;
      rowOf[at] = row;
    }
  }
  control.checkpoint();
  const [cols, values, nextOfRow] = [new Int32Array(length), new Float64Array(length), rowStart.slice()];
  for (let at = 0; at < length; at++) {
    const to = nextOfRow[rowOf[at]]++;
    cols[to] = colPlaces[edges.cols[byCol[at]]];
    values[to] = edges.values[byCol[at]];
  }
  return { kind: 'sparse', rowStart, cols, values };
}

function tableIn(
  table: DenseValues | SparseValues,
  orders: Orders,
  control: Control,
): DenseValues | SparseValues {
  return table.kind === 'dense' ? cellsIn(table, orders, control) : edgesIn(table, orders, control);
}

function valuesIn(values: Values, orders: Orders, control: Control): Values {
  if (values.kind !== 'points') return tableIn(values, orders, control);
  const { rows, cols, dimension } = values;
  return {
    ...values,
    rows: picked(rows, orders.rows, dimension),
    cols: picked(cols, orders.cols, dimension),
  };
}

/** Groups are numbered as they first appear, which depends on the input's order. Their texts do not. */
function groupOrder({ groups }: Attribute): Int32Array {
  return Int32Array.from(groups.keys()).sort((a, b) => (groups[a] < groups[b] ? -1 : 1));
}

function attributeIn(attribute: Attribute, order: Int32Array): Attribute {
  const groups = groupOrder(attribute);
  const places = placesIn(groups);
  return {
    groups: Array.from(groups, (group) => attribute.groups[group]),
    groupOf: picked(attribute.groupOf, order).map((group) => places[group] ?? -1),
  };
}

function quotaIn(quota: Quota, problem: Problem): Quota {
  const groups = groupOrder(problem[quota.side].attributes?.get(quota.attribute) as Attribute);
  const [min, max] = [quota.min, quota.max].map((bound) =>
    typeof bound === 'number' ? bound : picked(bound, groups),
  );
  return { ...quota, min, max, group: quota.group === undefined ? undefined : groups.indexOf(quota.group) };
}

function sideIn(side: Side, order: Int32Array): Every<Side> {
  const { count, ids, steps, attributes } = side;
  return {
    count,
    steps,
    ids: ids && Array.from(order, (vertex) => ids[vertex]),
    minLoad: picked(side.minLoad, order),
    maxLoad: picked(side.maxLoad, order),
    penalty: picked(side.penalty, order),
    attributes:
      attributes && new Map([...attributes].map(([name, each]) => [name, attributeIn(each, order)])),
  };
}

function demandsIn(demands: Demands, orders: Orders, control: Control): Every<Demands> {
  const { sizes, tightest, open } = demands;
  return {
    tightest,
    open,
    sizes:
      sizes.kind === 'rows'
        ? { kind: 'rows', amounts: picked(sizes.amounts, orders.rows) }
        : tableIn(sizes, orders, control),
    min: picked(demands.min, orders.cols),
    max: picked(demands.max, orders.cols),
    orNone: picked(demands.orNone, orders.cols),
    openCost: picked(demands.openCost, orders.cols),
  };
}

/** The fields that say nothing of any one vertex, and those that are dealt with before or after a draw. */
type Unmoved =
  | 'objective'
  | 'size'
  | 'limit'
  | 'tightest'
  | 'goals'
  | 'pairLoad'
  | 'loadScale'
  | 'alternates'
  | 'onTimeLimit'
  | 'algorithm'
  | 'trace'
  | 'timeLimitMs'
  | 'stable';

export function reordered(problem: Problem, orders: Orders, control: Control): Problem {
  const [rowPlaces, colPlaces] = [placesIn(orders.rows), placesIn(orders.cols)];
  const pairsIn = ({ rows, cols }: PairList): PairList =>
    sortedPairs({ rows: rows.map((row) => rowPlaces[row]), cols: cols.map((col) => colPlaces[col]) });
  const { keep, demands } = problem;
  const moved: Every<Omit<Problem, Unmoved>> = {
    rows: sideIn(problem.rows, orders.rows),
    cols: sideIn(problem.cols, orders.cols),
    values: valuesIn(problem.values, orders, control),
    rowLimits: picked(problem.rowLimits, orders.rows),
    locked: pairsIn(problem.locked),
    forbidden: pairsIn(problem.forbidden),
    keep: keep && { ...keep, pairs: pairsIn(keep.pairs) },
    quotas: problem.quotas?.map((quota) => quotaIn(quota, problem)),
    conditions: problem.conditions?.map((condition) => ({
      ...condition,
      rows: picked(condition.rows, orders.rows),
      cols: picked(condition.cols, orders.cols),
    })),
    demands: demands && demandsIn(demands, orders, control),
    // A hint would settle ties in the place of the draw.
    warmStart: undefined,
    draw: undefined,
    whyNot: undefined,
    notes: problem.notes && { ...problem.notes, places: undefined },
  };
  return { ...problem, ...moved };
}
