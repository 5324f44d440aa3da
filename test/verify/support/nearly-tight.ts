import type { Json } from './problems.js';
import type { Random } from './random.js';

/**
 * A problem made to fit random duals: most cells are tight but for rounding, a few fall short, and the cells
 * that are not allowed would ruin the bound if they were counted.
 */
export function nearlyTight(random: Random, number: () => number) {
  const rowCount = random.int(1, 4);
  const colCount = random.pick([random.int(4, 9), random.int(10, 110)]);
  const sign = random.pick([1, -1]);
  const size = random.pick(['full', 'maximum', rowCount]);
  const sizeDual = size === 'full' ? 0 : number();
  const rowDuals = random.list(rowCount, number);
  const first = random.int(0, colCount - rowCount);
  const pairs: Json[] = random.list(rowCount, (row) => ({ row, col: first + row }));
  const isChosen = (row: number, col: number) => col === first + row;
  const isMatched = (col: number) => col >= first && col < first + rowCount;
  const colDuals = random.list(colCount, (col) => (isMatched(col) ? -sign * Math.abs(number()) : 0));
  const [slackRate, faultRate] = [random.pick([0, 0.5, 0.99]), random.pick([0, 0, 0.01])];
  const forbidden: number[][] = [];
  const matrix = random.list(rowCount, (row) =>
    random.list(colCount, (col) => {
      let value = rowDuals[row] + colDuals[col] + sizeDual;
      if (random.chance(faultRate)) value -= sign * number() * random.pick([1, 1e-9, 1e-12]);
      else if (!isChosen(row, col) && random.chance(0.05)) {
        if (random.chance(0.5)) return null;
        forbidden.push([row, col]);
        value -= sign * 1000.5;
      } else if (!isChosen(row, col) && random.chance(slackRate)) value += sign * Math.abs(number());
      return Number.isFinite(value) ? value : 0;
    }),
  );
  for (const pair of pairs) pair.value = matrix[pair.row][pair.col];
  const request: Json = { matrix, objective: sign > 0 ? 'min' : 'max', size, forbidden };
  if (random.chance(0.3)) request.limit = sign * Math.max(...pairs.map(({ value }) => sign * value));
  if (random.chance(0.2)) request.locked = [[0, first]];
  const total = pairs.reduce((sum, { value }) => sum + value, 0);
  const sizeProof = {
    rowDuals: rowDuals.map(() => (random.chance(0.9) ? -1 : random.pick([0, 1e300]))),
    colDuals: colDuals.map(() => (random.chance(0.99) ? 0 : random.int(-1, 1))),
    sizeDual: 1,
  };
  const answer = {
    status: 'optimal',
    total: Number.isFinite(total) ? total : 0,
    pairs,
    unmatchedRows: [],
    unmatchedCols: [...colDuals.keys()].filter((col) => !isMatched(col)),
    certificate: { rowDuals, colDuals, sizeDual, sizeProof },
  };
  return { request, answer };
}
