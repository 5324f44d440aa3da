import { afterEach, describe, expect, test, vi } from 'vitest';
import { solveAndCertify } from '../src/certify.js';
import { UNCONTROLLED } from '../src/model/control.js';
import { solveDense, solveSmall } from '../src/solve/engines/dense/index.js';
import { solveExactly } from '../src/solve/engines/exact/index.js';
import { errorWith } from './solve/support.js';
import { problemOf } from './support/problems.js';

vi.mock('../src/solve/engines/dense/index.js', { spy: true });
vi.mock('../src/solve/engines/exact/index.js', { spy: true });
afterEach(() => {
  vi.mocked(solveDense).mockReset();
  vi.mocked(solveSmall).mockReset();
  vi.mocked(solveExactly).mockReset();
});

const matrix = [
  [4, 1.5],
  [2, 5],
];
// The limit keeps it off the shortcut for small bare matrices, and so on the dense engine.
const problem = problemOf({ matrix, limit: 9, size: 'full' });

function spoilDenseEngine() {
  vi.mocked(solveDense).mockReturnValueOnce({
    status: 'optimal',
    pairs: { rows: Int32Array.of(0, 1), cols: Int32Array.of(0, 1) },
    rowDuals: Float64Array.of(4, 5),
    colDuals: Float64Array.of(0, 0),
    sizeDual: 0,
  });
}

describe('solveAndCertify', () => {
  test('fills in what the checker found, and reports no refusal', () => {
    const onRefusal = vi.fn();
    const answer = solveAndCertify(problem, UNCONTROLLED, { onRefusal });
    expect(answer).toMatchObject({
      total: 3.5,
      gap: 0,
      tolerance: expect.closeTo(3.5e-9, 20),
      stats: { algorithm: 'auto' },
    });
    expect(answer.stats.verifyMs).toBeGreaterThan(0);
    expect(onRefusal).not.toHaveBeenCalled();
    expect(solveExactly).not.toHaveBeenCalled();
  });

  test("reports a wrong answer of an engine, and gives the plain solver's instead", () => {
    spoilDenseEngine();
    const onRefusal = vi.fn();
    expect(solveAndCertify(problem, UNCONTROLLED, { onRefusal })).toMatchObject({
      total: 3.5,
      stats: { algorithm: 'plain', work: { 'exact.refused': 1 } },
    });
    expect(onRefusal).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('gap'));
  });

  test('checks what the shortcut answers, too', () => {
    vi.mocked(solveSmall).mockReturnValueOnce({
      ints: Int32Array.of(0, 1),
      floats: Float64Array.of(4, 5, 0, 0),
      colOfRowAt: 0,
      rowDualsAt: 0,
      colDualsAt: 2,
    });
    const onRefusal = vi.fn();
    expect(solveAndCertify(problemOf({ matrix }), UNCONTROLLED, { onRefusal })).toMatchObject({
      total: 3.5,
      stats: { algorithm: 'plain' },
    });
    expect(onRefusal).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('gap'));
  });

  test.each([WebAssembly.RuntimeError, TypeError, RangeError])(
    'treats an engine that throws a %o in the same way',
    (Fault) => {
      vi.mocked(solveDense).mockImplementationOnce(() => {
        throw new Fault('memory access out of bounds');
      });
      const onRefusal = vi.fn();
      expect(solveAndCertify(problem, UNCONTROLLED, { onRefusal })).toMatchObject({
        total: 3.5,
        stats: { algorithm: 'plain', work: { 'exact.crashed': 1 } },
      });
      expect(onRefusal).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('out of bounds'));
    },
  );

  test('gives no answer if an engine has written to the matrix', () => {
    const damaged = problemOf({ matrix, limit: 9, size: 'full' });
    const real = vi.mocked(solveDense).getMockImplementation();
    vi.mocked(solveDense).mockImplementationOnce((instance, space) => {
      damaged.values.cells[0] = -7;
      return (real ?? solveDense)(instance, space);
    });
    expect(() => solveAndCertify(damaged, UNCONTROLLED)).toThrow(/changed in memory/);
  });

  test('gives no answer at all if both solvers are wrong', () => {
    spoilDenseEngine();
    vi.mocked(solveExactly).mockReturnValueOnce({
      status: 'optimal',
      pairs: { rows: new Int32Array(0), cols: new Int32Array(0) },
      rowDuals: new Float64Array(2),
      colDuals: new Float64Array(2),
      sizeDual: 0,
    });
    expect(() => solveAndCertify(problem, UNCONTROLLED)).toThrow(
      errorWith('internal', /No answer passed the check/),
    );
  });
});
