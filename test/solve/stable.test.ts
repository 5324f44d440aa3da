import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { Workspace } from '../../src/solve/index.js';
import { solveStable, whyNotStable } from '../../src/solve/stable/index.js';
import { checkAnswer } from '../../src/verify/index.js';
import { below, listOf, pick, seededRandom } from '../support/problems.js';

const NO_PAIRS = { rows: new Int32Array(0), cols: new Int32Array(0) };
const dense = (matrix) => ({ kind: 'dense', cells: Float64Array.from(matrix.flat()) });
const solve = (problem) => solveStable(problem, new Workspace(UNCONTROLLED));

function problemOf({ wishes, marks, places, groupOf, caps, favour = 'rows', draw = 'x', ids }) {
  const attributes =
    groupOf &&
    new Map([['tutor', { groups: caps.map((_, at) => `t${at}`), groupOf: Int32Array.from(groupOf) }]]);
  return {
    rows: { count: wishes.length, ids },
    cols: { count: places.length, maxLoad: Int32Array.from(places), attributes },
    values: dense(wishes),
    objective: 'min',
    size: 'any',
    locked: NO_PAIRS,
    forbidden: NO_PAIRS,
    quotas: groupOf && [
      { side: 'cols', attribute: 'tutor', each: false, min: 0, max: Float64Array.from(caps) },
    ],
    algorithm: 'auto',
    trace: false,
    draw,
    stable: { colValues: dense(marks), colObjective: 'max', favour },
  };
}

function randomMarket(random, hasTies) {
  const [rows, cols] = [1 + below(random, 4), 1 + below(random, 3)];
  const value = () => (random() < 0.15 ? Number.NaN : hasTies ? below(random, 2) : random());
  const hasGroups = random() < 0.5;
  const groupOf = listOf(cols, (col) => (hasGroups ? below(random, 2) : col));
  const byGroup = listOf(rows, () => listOf(3, value));
  return {
    wishes: listOf(rows, () => listOf(cols, value)),
    marks: byGroup.map((own) => groupOf.map((group) => own[group])),
    places: listOf(cols, () => pick(random, [0, 1, 1, 1, 2])),
    ...(hasGroups
      ? { groupOf, caps: listOf(2, () => below(random, 4)) }
      : { favour: pick(random, ['rows', 'cols']) }),
  };
}

/** Each way to give every row a column or −1, and whether it is stable by the definition. */
function allMatchings({ wishes, marks, places, groupOf, caps }) {
  const ways = places.length + 1;
  const isAcceptable = (row, col) => !Number.isNaN(wishes[row][col] + marks[row][col]);
  return listOf(ways ** wishes.length, (code) => {
    const colOf = wishes.map((_, row) => (Math.floor(code / ways ** row) % ways) - 1);
    const holders = (test) => [...colOf.keys()].filter((row) => colOf[row] >= 0 && test(colOf[row]));
    const inCol = (col) => holders((own) => own === col);
    const inGroup = (col) => holders((own) => groupOf[own] === groupOf[col]);
    const fits =
      colOf.every((col, row) => col < 0 || isAcceptable(row, col)) &&
      places.every(
        (most, col) => inCol(col).length <= most && (!groupOf || inGroup(col).length <= caps[groupOf[col]]),
      );
    const blocks = (row, col) => {
      if (!isAcceptable(row, col) || wishes[row][colOf[row]] <= wishes[row][col]) return false;
      const beats = (other) => marks[row][col] > marks[other][col];
      if (inCol(col).length === places[col]) return inCol(col).some(beats);
      return (
        !groupOf ||
        inGroup(col).length < caps[groupOf[col]] ||
        inGroup(col).includes(row) ||
        inGroup(col).some(beats)
      );
    };
    const isStable = fits && wishes.every((own, row) => own.every((_, col) => !blocks(row, col)));
    const pairs = colOf.flatMap((col, row) => (col < 0 ? [] : [{ row, col, value: wishes[row][col] }]));
    const cutoffOf = (most, col) =>
      most > 0 && inCol(col).length === most ? Math.min(...inCol(col).map((row) => marks[row][col])) : null;
    const answer = {
      status: 'stable',
      total: pairs.reduce((sum, { value }) => sum + value, 0),
      pairs,
      unmatchedRows: [...colOf.keys()].filter((row) => colOf[row] < 0),
      unmatchedCols: [...places.keys()].filter((col) => !colOf.includes(col)),
      certificate: { cutoffs: places.map(cutoffOf) },
    };
    return { isStable, answer, costs: colOf.map((col, row) => wishes[row][col] ?? Infinity) };
  });
}

describe('a stable matching', () => {
  it('is accepted by the checker exactly where no pair blocks', () => {
    const random = seededRandom(1);
    for (let run = 0; run < 250; run++) {
      const market = randomMarket(random, run % 2 === 0);
      const problem = problemOf(market);
      expect(checkAnswer(problem, solve(problem)).reason).toBeUndefined();
      for (const { isStable, answer } of allMatchings(market))
        expect(checkAnswer(problem, answer).valid).toBe(isStable);
    }
  });

  it('is the best for every row, or when it favours the columns the worst', () => {
    const random = seededRandom(2);
    let withChoice = 0;
    for (let run = 0; run < 1500; run++) {
      const market = randomMarket(random, false);
      const stable = allMatchings(market).filter(({ isStable }) => isStable);
      const { pairs } = solve(problemOf(market));
      const extreme = market.favour === 'cols' ? Math.max : Math.min;
      expect(
        market.wishes.map((_, row) => pairs.find((pair) => pair.row === row)?.value ?? Infinity),
      ).toEqual(market.wishes.map((_, row) => extreme(...stable.map(({ costs }) => costs[row]))));
      if (stable.length > 1) withChoice++;
    }
    expect(withChoice).toBeGreaterThan(5);
  });

  const market = {
    wishes: [
      [1, 2],
      [1, 2],
      [1, Number.NaN],
    ],
    marks: [
      [80, 80],
      [70, 70],
      [60, 60],
    ],
    places: [1, 2],
    ids: ['Ann', 'Bo', 'Cy'],
  };

  it('is refused with a false cutoff or total, or as an optimum', () => {
    const problem = problemOf(market);
    const answer = solve(problem);
    expect(answer.certificate.cutoffs).toEqual([80, null]);
    const reasonWith = (change) => checkAnswer(problem, { ...answer, ...change }).reason;
    expect(reasonWith({ certificate: { cutoffs: [70, null] } })).toContain('must be 80');
    expect(reasonWith({ certificate: { cutoffs: [80, 70] } })).toContain('must be null');
    expect(reasonWith({ total: 2 })).toContain('total is 2');
    expect(reasonWith({ status: 'optimal' })).toContain('must be "stable"');
    expect(checkAnswer({ ...problem, limit: 1 }, answer).reason).toContain('does not handle');
  });

  it('says which cutoff a row missed', () => {
    const whyNot = (changes, row, col) => {
      const problem = problemOf({ ...market, ...changes });
      return whyNotStable(problem, solve(problem), row, col);
    };
    expect(whyNot({}, 0, 0)).toBeUndefined();
    expect(whyNot({}, 1, 0)).toBe('The places with column 0 are full at a cutoff of 80, and "Bo" has 70.');
    expect(whyNot({}, 0, 1)).toBe('The list of "Ann" ranks column 0, which they got, above column 1.');
    expect(whyNot({}, 2, 1)).toBe('The list of "Cy" does not have column 1.');
    expect(whyNot({ groupOf: [0, 0], caps: [1] }, 1, 1)).toBe(
      'The places with tutor "t0" are full at a cutoff of 80, and "Bo" has 70.',
    );
  });

  it('lets rows that are alike win equally often', () => {
    const wins = [0, 0, 0];
    const alike = { wishes: [[1], [1], [1]], marks: [[5], [5], [5]], places: [1], ids: ['a1', 'a2', 'a3'] };
    for (let draw = 0; draw < 3000; draw++)
      wins[solve(problemOf({ ...alike, draw: `${draw}` })).pairs[0].row]++;
    for (const count of wins) expect(Math.abs(count - 1000)).toBeLessThan(90);
  });
});
