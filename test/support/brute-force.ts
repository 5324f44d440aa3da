import { listOf, type PlainRequest } from './problems.js';

/** A float times 2^1074, which is whole. */
export function exactly(value: number): bigint {
  if (!known.has(value)) known.set(value, scaled(value));
  return known.get(value);
}

const known = new Map<number, bigint>();

function scaled(value: number): bigint {
  let doublings = 0;
  let whole = value;
  for (; !Number.isInteger(whole); doublings++) whole *= 2;
  return BigInt(whole) << BigInt(1074 - doublings);
}

function meetsConditions(
  { rowAttributes, colAttributes, same = [], different = [], within = {} }: PlainRequest,
  { row, col },
) {
  const isSame = (name: string) => rowAttributes[name][row] === colAttributes[name][col];
  const isNear = ([name, most]) => Math.abs(rowAttributes[name][row] - colAttributes[name][col]) <= most;
  return same.every(isSame) && !different.some(isSame) && Object.entries(within).every(isNear);
}

/** The contract's rules, read straight from a request. */
export function rulesOf(request: PlainRequest) {
  const sign = request.objective === 'min' ? 1 : -1;
  const sideOf = (count: number, load: PlainRequest['rowLoad'], penalty: PlainRequest['rowPenalty'] = 0) =>
    listOf(count, (at) => ({
      min: load?.min[at] ?? 0,
      max: load?.max[at] ?? 1,
      steps: penalty.steps ?? [Array.isArray(penalty) ? penalty[at] : penalty],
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
    .filter((pair) => pair.locked || !(pair.cost > sign * (request.limit?.[pair.row] ?? request.limit)))
    .filter((pair) => pair.locked || meetsConditions(request, pair))
    .map((pair) => ({
      ...pair,
      isKept: request.keep?.pairs.some(([row, col]) => row === pair.row && col === pair.col) ?? false,
      most: Math.min(request.pairLoad === 'unlimited' ? Infinity : (request.pairLoad ?? 1), 2 ** 31),
      ifDropped: request.keep?.pairs.some(([row, col]) => row === pair.row && col === pair.col)
        ? (request.keep.penalty ?? 0)
        : 0,
    }));
  const ofVertices = [rows, cols].flatMap((side, end) =>
    side.map((vertex, at) => ({ ...vertex, has: ({ row, col }) => [row, col][end] === at })),
  );
  const ofQuotas = (request.quotas ?? []).flatMap(
    ({ rows: name, cols: colName, is, each, min = 0, max = Infinity }) => {
      const values = name ? request.rowAttributes[name] : request.colAttributes[colName];
      const groups = [...new Set(values)].filter((group) => group !== null && group === (is ?? group));
      return groups.flatMap((group) =>
        listOf(each ? (name ? cols : rows).length : 1, (vertex) => ({
          min: min.byId ? (min.byId[group] ?? min.default ?? 0) : min,
          max: max.byId ? (max.byId[group] ?? max.default ?? Infinity) : max,
          has: ({ row, col }) =>
            values[name ? row : col] === group && (!each || vertex === (name ? col : row)),
        })),
      );
    },
  );
  // Each bounds the uses of the pairs that it has. A vertex also has the steps that it is charged.
  const counts = [...ofVertices, ...ofQuotas];
  return { sign, pairs, counts, charged: counts.filter(({ steps }) => steps?.some(Boolean)) };
}

export interface Best {
  /** The least total of costs and penalties, as `exactly` scales it. */
  cost: bigint;
  size: number;
  /** Under `"tightest"`: the cost of the dearest unlocked pair. */
  dearest: number;
  /** What the pairs come to in each stage of the goals. */
  profile: number[];
}

export const stepAt = (steps: number[], load: number) => steps[Math.min(load, steps.length - 1)];

function profileOf(goals: PlainRequest['goals'] = [], pairs, uses: number[]): number[] {
  const countOf = (test) => pairs.filter((pair, at) => uses[at] > 0 && test(pair)).length;
  const costs = goals.length > 0 ? [...new Set(pairs.map(({ cost }) => cost))].sort((a, b) => a - b) : [];
  const counts = costs.map((own) => countOf(({ cost }) => cost === own));
  return goals.flatMap((goal) => {
    if (goal === 'fewest-changes') return [0 - countOf(({ isKept }) => isKept)];
    return goal === 'most-best' ? counts.map((count) => 0 - count) : [...counts].reverse();
  });
}

function measure(
  { pairs, charged }: ReturnType<typeof rulesOf>,
  uses: number[],
  { limit, goals }: PlainRequest,
): Best {
  const isTightest = limit === 'tightest';
  const used = pairs.filter((pair, at) => uses[at] > 0 && !pair.locked);
  const dearest = isTightest ? Math.max(...used.map(({ cost }) => cost)) : 0;
  let cost = 0n;
  for (const [at, pair] of pairs.entries()) {
    const isCharged = pair.ifDropped > 0 && !(isTightest && used.length > 0 && pair.cost > dearest);
    if (uses[at] > 0) cost += exactly(pair.cost) * BigInt(uses[at]);
    else if (isCharged) cost += exactly(pair.ifDropped);
  }
  for (const { has, steps, max } of charged) {
    let load = pairs.reduce((sum, pair, at) => sum + (has(pair) ? uses[at] : 0), 0);
    for (; load < Math.min(max, steps.length); load++) cost += exactly(steps[load]);
    cost += exactly(stepAt(steps, load)) * BigInt(max - load);
  }
  return {
    cost,
    size: uses.reduce((sum, times) => sum + times, 0),
    dearest,
    profile: profileOf(goals, pairs, uses),
  };
}

type Chosen = { row: number; col: number; count?: number }[];

/** What some pairs come to, with the charges that they leave. */
export function measureOf(request: PlainRequest, chosen: Chosen): Best {
  const rules = rulesOf(request);
  const uses = new Map(chosen.map(({ row, col, count = 1 }) => [`${row},${col}`, count]));
  return measure(
    rules,
    rules.pairs.map(({ row, col }) => uses.get(`${row},${col}`) ?? 0),
    request,
  );
}

export const exactCost = (request: PlainRequest, chosen: Chosen): bigint => measureOf(request, chosen).cost;

/** Tries every use of the pairs, in exact arithmetic. Undefined where none is feasible. */
export function bruteForce(
  request: PlainRequest,
  onSolution?: (found: Best, chosen: Chosen) => void,
): Best | undefined {
  const rules = rulesOf(request);
  const { pairs, counts } = rules;
  const countsOf = pairs.map((pair) => [...counts.keys()].filter((at) => counts[at].has(pair)));
  const endingAt = listOf(pairs.length + 1, (next) =>
    [...counts.keys()].filter((at) => pairs.findLastIndex(counts[at].has) === next - 1),
  );
  const loads = counts.map(() => 0);
  const uses = pairs.map(() => 0);
  let best: Best | undefined;
  const isBetter = ({ size, dearest, profile, cost }: Best, than: Best) => {
    if (request.size === 'maximum' && size !== than.size) return size > than.size;
    if (dearest !== than.dearest) return dearest < than.dearest;
    const stage = profile.findIndex((count, at) => count !== than.profile[at]);
    return stage < 0 ? cost < than.cost : profile[stage] < than.profile[stage];
  };
  // Exact sums are slow, so floats first rule out what they can.
  const roughCost = () => {
    const sum = { cost: 0, error: 0 };
    const add = (amount: number) => {
      sum.cost += amount;
      sum.error += 1e-12 * Math.abs(amount);
    };
    for (let at = 0; at < pairs.length; at++) add(uses[at] * pairs[at].cost || 0);
    for (let at = 0; at < pairs.length; at++) add(uses[at] > 0 ? 0 : pairs[at].ifDropped);
    for (const [at, { steps, max }] of counts.entries()) {
      if (!steps?.some(Boolean)) continue;
      let load = loads[at];
      for (; load < Math.min(max, steps.length); load++) add(steps[load]);
      add(stepAt(steps, load) * (max - load));
    }
    return sum;
  };
  let rough: ReturnType<typeof roughCost>;
  const isPlainlyWorse = (size: number) => {
    if (request.size === 'maximum' && size !== best.size) return size < best.size;
    if (request.goals || request.limit === 'tightest') return false;
    const { cost, error } = roughCost();
    return cost - error > rough.cost + rough.error;
  };
  const visit = (next: number, size: number) => {
    if (endingAt[next].some((at) => loads[at] < counts[at].min)) return;
    if (next === pairs.length) {
      if (typeof request.size === 'number' && size !== request.size) return;
      if (best && !onSolution && isPlainlyWorse(size)) return;
      const found = measure(rules, uses, request);
      onSolution?.(
        found,
        pairs.filter((_, at) => uses[at] > 0),
      );
      if (!best || isBetter(found, best)) [best, rough] = [found, roughCost()];
      return;
    }
    const hasRoom = () => typeof request.size !== 'number' || size + uses[next] < request.size;
    while (
      hasRoom() &&
      uses[next] < pairs[next].most &&
      countsOf[next].every((at) => loads[at] < counts[at].max)
    ) {
      for (const at of countsOf[next]) loads[at]++;
      visit(next + 1, size + ++uses[next]);
    }
    for (const at of countsOf[next]) loads[at] -= uses[next];
    uses[next] = 0;
    if (!pairs[next].locked) visit(next + 1, size);
  };
  visit(0, 0);
  return best;
}
