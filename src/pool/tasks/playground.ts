import { readProblem } from '../../formats/index.js';
import { PLAYGROUND_LIMITS } from '../../model/playground-limits.js';
import type { PairList, Problem, Side } from '../../model/problem.js';
import type { ProblemRequest } from '../../model/request.js';
import { valueFinder } from '../../verify/index.js';
import type { Parcel } from '../parcel.js';
import type { TaskContext } from '../task-context.js';
import { consume } from './offline.js';

const listOf = (amounts?: Int32Array | Float64Array): number[] | undefined => amounts && [...amounts];

function pairsOf({ rows, cols }: PairList): [number, number][] | undefined {
  return rows.length === 0 ? undefined : Array.from(rows, (row, pair) => [row, cols[pair]]);
}

function loadOf({ minLoad, maxLoad }: Side): ProblemRequest['rowLoad'] {
  return minLoad || maxLoad ? { min: listOf(minLoad), max: listOf(maxLoad) } : undefined;
}

/** The same problem, as a matrix. JSON writes the NaN of a pair that is not allowed as null. */
function requestOf(problem: Problem): ProblemRequest {
  const { rows, cols, objective, size, limit } = problem;
  const valueAt = valueFinder(problem);
  const rowAt = (row: number): number[] => Array.from({ length: cols.count }, (_, col) => valueAt(row, col));
  return {
    rows: rows.ids ?? rows.count,
    cols: cols.ids ?? cols.count,
    matrix: Array.from({ length: rows.count }, (_, row) => rowAt(row)),
    objective,
    size,
    limit,
    rowLoad: loadOf(rows),
    colLoad: loadOf(cols),
    rowPenalty: listOf(rows.penalty),
    colPenalty: listOf(cols.penalty),
    locked: pairsOf(problem.locked),
    forbidden: pairsOf(problem.forbidden),
  };
}

async function readForPlayground(parcel: Parcel, context: TaskContext): Promise<Uint8Array> {
  const problem = await consume(parcel, context, (upload) =>
    readProblem(upload, { limits: PLAYGROUND_LIMITS, control: context }),
  );
  return context.encode(JSON.stringify(requestOf(problem)));
}

export const playgroundTasks = { readForPlayground };
