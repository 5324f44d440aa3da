import { afterEach, describe, expect, test, vi } from 'vitest';
import { solveAndCertify } from '../src/certify.js';
import { UNCONTROLLED } from '../src/model/control.js';
import { solveDense } from '../src/solve/dense/index.js';
import { solveSmall } from '../src/solve/dense/small.js';
import { solveExactly } from '../src/solve/exact/index.js';
import { errorWith } from './solve/support.js';
import { problemOf } from './support/problems.js';

vi.mock('../src/solve/dense/index.js', { spy: true });
vi.mock('../src/solve/dense/small.js', { spy: true });
vi.mock('../src/solve/exact/index.js', { spy: true });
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
    colOfRow: Int32Array.of(0, 1),
    rowDuals: Float64Array.of(4, 5),
    colDuals: Float64Array.of(0, 0),
    work: {},
  });
}

describe('solveAndCertify', () => {
  test('fills in what the checker found, and reports no refusal', () => {
    const onRefusal = vi.fn();
    const answer = solveAndCertify(problem, UNCONTROLLED, onRefusal);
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
    expect(solveAndCertify(problem, UNCONTROLLED, onRefusal)).toMatchObject({
      total: 3.5,
      stats: { algorithm: 'plain' },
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
      work: {},
    });
    const onRefusal = vi.fn();
    expect(solveAndCertify(problemOf({ matrix }), UNCONTROLLED, onRefusal)).toMatchObject({
      total: 3.5,
      stats: { algorithm: 'plain' },
    });
    expect(onRefusal).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('gap'));
  });

  test('treats an engine that crashes in the same way', () => {
    vi.mocked(solveDense).mockImplementationOnce(() => {
      throw new WebAssembly.RuntimeError('memory access out of bounds');
    });
    const onRefusal = vi.fn();
    expect(solveAndCertify(problem, UNCONTROLLED, onRefusal)).toMatchObject({
      total: 3.5,
      stats: { algorithm: 'plain' },
    });
    expect(onRefusal).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('out of bounds'));
  });

  test('gives no answer at all if both solvers are wrong', () => {
    spoilDenseEngine();
    vi.mocked(solveExactly).mockReturnValueOnce({
      status: 'optimal',
      pairs: [],
      rowDuals: [0, 0],
      colDuals: [0, 0],
      sizeDual: 0,
      work: {},
    });
    expect(() => solveAndCertify(problem, UNCONTROLLED)).toThrow(
      errorWith('internal', /No answer passed the check/),
    );
  });
});
