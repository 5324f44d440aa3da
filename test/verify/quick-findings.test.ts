import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { readClaim } from '../../src/verify/answer/read-claim.js';
import { exactFindings } from '../../src/verify/exact/exact-findings.js';
import { checkAnswer } from '../../src/verify/index.js';
import { quickFindings } from '../../src/verify/quick/quick-findings.js';
import { allocateInWasm, EXTREME_NUMBERS, type Json, ORDINARY_NUMBERS, resolve } from './support/problems.js';
import { forSeeds, type Random } from './support/random.js';

/**
 * A problem made to fit random duals: most cells are tight but for rounding, a few fall short, and the cells
 * that are not allowed would ruin the bound if they were counted.
 */
function nearlyTight(random: Random, number: () => number) {
  const rowCount = random.int(1, 4);
  const colCount = random.pick([random.int(4, 9), random.int(32, 110)]);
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

function asEdges({ matrix, ...rest }: Json) {
  const edges = matrix.flatMap((line, row) =>
    line.flatMap((value, col) => (value === null ? [] : [[row, col, value]])),
  );
  return { ...rest, edges, rows: matrix.length, cols: matrix[0].length };
}

function compareForms(numRuns: number, kinds: typeof ORDINARY_NUMBERS) {
  const seen = { undecided: 0, holds: 0, fails: 0 };
  forSeeds(numRuns, (random) => {
    const kind = random.pick(kinds);
    const { request, answer } = nearlyTight(random, () => kind(random));
    const exact: Json = exactFindings(readClaim(resolve(request), answer), UNCONTROLLED);
    for (const problem of [resolve(request), resolve(request, allocateInWasm), resolve(asEdges(request))]) {
      const quick: Json = quickFindings(readClaim(problem, answer), UNCONTROLLED);
      seen[quick ? (quick.optimum.gapHolds ? 'holds' : 'fails') : 'undecided']++;
      if (!quick) continue;
      const { gap, tolerance, gapHolds, totalHolds } = exact.optimum;
      expect(quick.rayBound).toBe(exact.rayBound);
      expect(quick.optimum).toMatchObject({ gapHolds, totalHolds });
      expect(Math.abs(quick.optimum.tolerance - tolerance)).toBeLessThanOrEqual(1e-12 * tolerance);
      expect(Math.abs(quick.optimum.gap - gap)).toBeLessThanOrEqual(1e-12 * (gap + tolerance));
    }
  });
  return seen;
}

describe('the float64 form of the check', () => {
  it('finds what exact arithmetic finds on ordinary numbers, in every screen, and seldom gives up', () => {
    const { undecided, holds, fails } = compareForms(1200, ORDINARY_NUMBERS);
    expect(Math.min(holds, fails)).toBeGreaterThan(300);
    expect(undecided).toBeLessThan(0.1 * (holds + fails));
  });

  it('finds the same, or gives up, on denormals and on numbers near 2^53 or 1e308', () => {
    expect(Math.min(...Object.values(compareForms(800, EXTREME_NUMBERS)))).toBeGreaterThan(50);
  });

  it('sees a shortfall that rounding hides, in whichever cell of a row it lies', () => {
    const colCount = 71;
    for (let col = 1; col < colCount; col++) {
      const matrix = [Array.from({ length: colCount }, (_, at) => (at === col ? -1 : 0))];
      const colDuals = matrix[0].map(() => -1e18);
      const answer = {
        status: 'optimal',
        total: 0,
        pairs: [{ row: 0, col: 0, value: 0 }],
        unmatchedRows: [],
        unmatchedCols: [...colDuals.keys()].slice(1),
        certificate: { rowDuals: [1e18], colDuals, sizeDual: 0 },
      };
      const colLoad = { max: matrix[0].map((_, at) => (at === 0 ? 1 : 0)) };
      const problem = resolve({ matrix, colLoad }, allocateInWasm);
      expect(checkAnswer(problem, answer)).toMatchObject({ valid: false, gap: 1, tolerance: 0 });
    }
  });
});
