import { listOf, type PlainRequest } from './problems.js';

/** A float times 2^1074, which is whole. */
export function exactly(value: number): bigint {
  let doublings = 0;
  let whole = value;
  for (; !Number.isInteger(whole); doublings++) whole *= 2;
  return BigInt(whole) << BigInt(1074 - doublings);
}

/** The contract's rules, read straight from a request. */
export function rulesOf(request: PlainRequest) {
  const sign = request.objective === 'min' ? 1 : -1;
  const sideOf = (count: number, load: PlainRequest['rowLoad'], penalty: PlainRequest['rowPenalty'] = 0) =>
    listOf(count, (at) => ({
      min: load?.min[at] ?? 0,
      max: load?.max[at] ?? 1,
      penalty: Array.isArray(penalty) ? penalty[at] : penalty,
    }));
  const rows = sideOf(request.rows, request.rowLoad, request.rowPenalty);
  const cols = sideOf(request.cols, request.colLoad, request.colPenalty);
  const room = [rows, cols].map((side) => side.reduce((sum, { max }) => sum + max, 0));
  for (const [at, side] of [rows, cols].entries()) {
    if (request.size === 'full' && room[at] <= room[1 - at])
      for (const vertex of side) vertex.min = vertex.max;
  }
  const [locked, forbidden] = [request.locked, request.forbidden].map((list) => new Set(list?.map(String)));
  const cells =
    request.edges ?? request.matrix?.flatMap((line, row) => line.map((value, col) => [row, col, value]));
  const pairs = (cells as [number, number, number | null][])
    .flatMap(([row, col, value]) =>
      value === null ? [] : [{ row, col, cost: sign * value, locked: locked.has(`${row},${col}`) }],
    )
    .filter(({ row, col }) => !forbidden.has(`${row},${col}`))
    .filter((pair) => pair.locked || request.limit === undefined || pair.cost <= sign * request.limit);
  return { sign, rows, cols, pairs };
}

export interface Best {
  /** The least total of costs and penalties, as `exactly` scales it. */
  cost: bigint;
  size: number;
}

/** What some pairs cost, with the penalties that they leave. */
export function exactCost(request: PlainRequest, chosen: { row: number; col: number }[]): bigint {
  const { rows, cols, pairs } = rulesOf(request);
  const names = new Set(chosen.map(({ row, col }) => `${row},${col}`));
  let cost = [...rows, ...cols].reduce((sum, { max, penalty }) => sum + exactly(penalty) * BigInt(max), 0n);
  for (const pair of pairs.filter(({ row, col }) => names.has(`${row},${col}`))) {
    cost += exactly(pair.cost) - exactly(rows[pair.row].penalty) - exactly(cols[pair.col].penalty);
  }
  return cost;
}

/** Tries every set of pairs, in exact arithmetic. Undefined where none is feasible. */
export function bruteForce(request: PlainRequest): Best | undefined {
  const { rows, cols, pairs } = rulesOf(request);
  const vertices = [...rows, ...cols];
  const loads = vertices.map(() => 0);
  const gains = pairs.map(
    ({ row, col, cost }) => exactly(cost) - exactly(rows[row].penalty) - exactly(cols[col].penalty),
  );
  let best: Best | undefined;
  const visit = (next: number, cost: bigint, size: number) => {
    if (next === pairs.length) {
      if (typeof request.size === 'number' && size !== request.size) return;
      if (vertices.some(({ min }, at) => loads[at] < min)) return;
      const bySize = request.size === 'maximum' && best && size !== best.size;
      if (!best || (bySize ? size > best.size : cost < best.cost)) best = { cost, size };
      return;
    }
    const ends = [pairs[next].row, rows.length + pairs[next].col];
    if (!pairs[next].locked) visit(next + 1, cost, size);
    if (ends.some((end) => loads[end] === vertices[end].max)) return;
    for (const end of ends) loads[end]++;
    visit(next + 1, cost + gains[next], size + 1);
    for (const end of ends) loads[end]--;
  };
  visit(0, exactCost(request, []), 0);
  return best;
}
