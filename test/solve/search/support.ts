// Small problems with demands, and their optima by trying every set of pairs.
import { below, listOf, pick, type Random } from '../../support/problems.js';

const sumOf = (terms: number[]) => terms.reduce((sum, term) => sum + term, 0);

/** Every field is a plain list, so that `bruteForce` reads the request as it stands. */
export function randomRequest(random: Random) {
  const [rows, cols] = [1 + below(random, 6), 1 + below(random, 3)];
  const sometimes = (chance: number) => random() < chance;
  const value = pick(random, [
    () => below(random, 10),
    () => below(random, 9) - 4,
    random,
    () => below(random, 5) / 10,
  ]);
  const demand = pick(random, [
    () => 1,
    () => 1 + below(random, 6),
    () => below(random, 4),
    () => (1 + below(random, 20)) / 4,
    // These are too fine for a knapsack's table, so their columns are priced.
    () => 1e7 * (1 + below(random, 6)) + below(random, 8) / 8,
  ]);
  const matrix = listOf(rows, () => listOf(cols, () => (sometimes(0.12) ? null : value())));
  const allowed = matrix.flatMap((cells, row) =>
    cells.flatMap((cell, col) => (cell === null ? [] : [[row, col]])),
  );
  const max = listOf(cols, () => sumOf(listOf(1 + below(random, rows), demand)));
  const size = pick(random, ['full', 'full', 'any', 'maximum', below(random, rows + 1)]);
  const request = {
    matrix,
    rows,
    cols,
    objective: pick(random, ['min', 'max']),
    size,
    colLoad: {
      min: max.map((most) => (sometimes(0.3) ? Math.floor(random() * most) : 0)),
      max: sometimes(0.15) ? 'tightest' : max,
      ...(sometimes(0.4) && { orNone: true }),
    },
  };
  const add = (chance: number, make: () => object) => sometimes(chance) && Object.assign(request, make());
  add(0.5, () => ({ rowDemand: listOf(rows, demand) })) ||
    add(1, () => ({ pairDemand: listOf(rows, () => listOf(cols, demand)) }));
  add(0.3, () => ({ colOpenCost: listOf(cols, () => Math.abs(value())) }));
  add(0.2, () => ({ colsOpen: { min: below(random, 2), max: 1 + below(random, cols) } }));
  add(rows > 4 ? 0 : 0.3, () => ({
    rowLoad: { min: listOf(rows, () => +sometimes(0.3)), max: listOf(rows, () => 1 + below(random, 2)) },
  }));
  add(0.3, () => ({
    rowPenalty: sometimes(0.3) ? { steps: [3, 1] } : listOf(rows, () => Math.abs(value())),
  }));
  add(size === 'any' ? 0 : 0.1, () => ({ limit: 'tightest' }));
  add(allowed.length > 0 ? 0.2 : 0, () => ({ locked: [pick(random, allowed)] }));
  add(0.2, () => ({ keep: { pairs: allowed.filter(() => sometimes(0.3)), penalty: 2 } }));
  const groups = () => listOf(rows, () => pick(random, ['x', 'y']));
  const quota = (name: string) => ({
    rows: name,
    each: sometimes(0.5),
    min: +sometimes(0.2),
    max: 1 + below(random, 2),
  });
  add(0.25, () => ({
    rowAttributes: { a: groups(), b: groups() },
    quotas: sometimes(0.5) ? [quota('a')] : [quota('a'), quota('b')],
  }));
  return request;
}

/** Gives what the pairs are judged by, most important first and lower being better, or undefined if they break a rule. */
export function measure(request, pairs: number[][]): number[] | undefined {
  const {
    matrix,
    rows,
    cols,
    size,
    colLoad,
    rowLoad,
    rowPenalty,
    locked = [],
    keep,
    colsOpen,
    quotas = [],
  } = request;
  const sign = request.objective === 'min' ? 1 : -1;
  const among = (list: number[][], [row, col]: number[]) => list.some(([a, b]) => a === row && b === col);
  const counts = listOf(rows, (row) => pairs.filter(([own]) => own === row).length);
  const members = listOf(cols, (col) => pairs.filter(([, own]) => own === col));
  const loads = members.map((own) =>
    sumOf(own.map(([row, col]) => request.rowDemand?.[row] ?? request.pairDemand[row][col])),
  );
  const open = members.filter((own) => own.length > 0).length;
  const mostOf = (row: number) => rowLoad?.max[row] ?? 1;
  const keepsQuota = ({ rows: name, each, min, max }) =>
    [...new Set(request.rowAttributes[name])].every((group) =>
      (each ? members : [pairs])
        .map((own) => own.filter(([row]) => request.rowAttributes[name][row] === group).length)
        .every((count) => count >= min && count <= max),
    );
  const isSolution =
    counts.every(
      (count, row) =>
        count <= mostOf(row) && count >= (size === 'full' ? mostOf(row) : (rowLoad?.min[row] ?? 0)),
    ) &&
    loads.every(
      (load, col) =>
        (colLoad.orNone && members[col].length === 0) ||
        (load >= colLoad.min[col] && (colLoad.max === 'tightest' || load <= colLoad.max[col])),
    ) &&
    (!colsOpen || (open >= colsOpen.min && open <= colsOpen.max)) &&
    (typeof size !== 'number' || pairs.length === size) &&
    locked.every((pair) => among(pairs, pair)) &&
    quotas.every(keepsQuota);
  if (!isSolution) return undefined;

  const costOf = ([row, col]: number[]) => sign * matrix[row][col];
  const dearest = Math.max(-1e9, ...pairs.filter((pair) => !among(locked, pair)).map(costOf));
  const isAllowed = (pair: number[]) => request.limit !== 'tightest' || costOf(pair) <= dearest;
  const chargeOf = (row: number, lacking: number) =>
    rowPenalty?.steps?.[Math.min(1, lacking)] ?? rowPenalty?.[row] ?? 0;
  const total = sumOf([
    ...pairs.map(costOf),
    ...counts.flatMap((count, row) => listOf(mostOf(row) - count, (more) => chargeOf(row, count + more))),
    ...members.map((own, col) => (own.length > 0 ? (request.colOpenCost?.[col] ?? 0) : 0)),
    ...(keep?.pairs ?? []).map((pair) => (isAllowed(pair) && !among(pairs, pair) ? keep.penalty : 0)),
  ]);
  return [
    size === 'maximum' ? -pairs.length : 0,
    colLoad.max === 'tightest' ? Math.max(...loads) : 0,
    request.limit === 'tightest' ? dearest : 0,
    Math.round(total * 1e7) / 1e7,
  ].map((amount) => amount + 0);
}

export function bruteForce(request): number[] | undefined {
  const { matrix, rowLoad, colLoad } = request;
  const setsOf = (row: number): number[][][] =>
    listOf(2 ** request.cols, (bits) =>
      listOf(request.cols, (col) => [row, col]).filter(([, col]) => bits & (1 << col)),
    ).filter(
      (set) => set.length <= (rowLoad?.max[row] ?? 1) && set.every(([, col]) => matrix[row][col] !== null),
    );
  const demandOf = ([row, col]: number[]) => request.rowDemand?.[row] ?? request.pairDemand[row][col];
  const fits = (pairs: number[][]) =>
    colLoad.max === 'tightest' ||
    colLoad.max.every((most, col) => sumOf(pairs.filter(([, own]) => own === col).map(demandOf)) <= most);
  const all = listOf(matrix.length, setsOf).reduce(
    (chosen, sets) => chosen.flatMap((pairs) => sets.map((set) => [...pairs, ...set]).filter(fits)),
    [[]],
  );
  const measures = all.map((pairs) => measure(request, pairs)).filter(Boolean);
  return measures.sort((a, b) => a.map((own, at) => own - b[at]).find(Boolean) ?? 0)[0];
}

/** The problems of a file of OR-Library's generalised assignment. */
export function gapRequests(text: string, objective: string) {
  const numbers = text.trim().split(/\s+/).map(Number);
  let next = 0;
  return listOf(numbers[next++], () => {
    const [agents, jobs] = [numbers[next++], numbers[next++]];
    const [matrix, pairDemand] = listOf(2, () => {
      const byAgent = listOf(agents, () => listOf(jobs, () => numbers[next++]));
      return listOf(jobs, (job) => byAgent.map((line) => line[job]));
    });
    return { matrix, pairDemand, objective, colLoad: { max: listOf(agents, () => numbers[next++]) } };
  });
}
