// A tiny problem is solved on the event loop, which nearly halves the cost of its request. The trip to a worker takes
// longer than the solve.
import { answerRequest, type Reply, type Request } from '../engine/index.js';
import { open } from '../engine/read.js';
import { type Report, Run } from '../engine/run.js';
import { isFrame } from '../formats/frame/index.js';
import type { ReadContext } from '../formats/index.js';
import { OPEN_OBJECT } from '../formats/json/syntax.js';
import { isNpy } from '../formats/npy/header.js';
import { MatchproofError } from '../model/errors.js';
import { DEFAULT_LIMITS, type ProblemLimits } from '../model/limits.js';
import type { AnyProblem, Route } from '../model/problem.js';
import { isBare, type Parcel } from './parcel.js';

const TINY: ProblemLimits = {
  ...DEFAULT_LIMITS,
  bodyBytes: 24 * 1024,
  cells: 32 * 32,
  edges: 32 * 32,
  vertices: 64,
};
const LONGEST_MS = 2;

const NOT_TINY = new MatchproofError('too_large', 'This belongs in the pool.');

function isTiny(problem: AnyProblem): boolean {
  if ('members' in problem || problem.rows.count * problem.cols.count > TINY.cells) return false;
  const {
    algorithm,
    timeLimitMs = LONGEST_MS,
    tightest,
    pairLoad,
    quotas,
    onTimeLimit,
    demands,
    goals,
    whyNot,
  } = problem;
  // The size of a problem does not bound what these cost.
  const isOpenEnded = tightest || pairLoad || quotas || onTimeLimit || demands || goals || whyNot;
  return !isOpenEnded && algorithm === 'auto' && timeLimitMs >= LONGEST_MS;
}

class InlineRun extends Run {
  override checkpoint(): void {
    const isSolved = this.report.solveMs.length > 0;
    if (!isSolved && this.elapsedMs() > LONGEST_MS) throw NOT_TINY;
  }

  override admit(problem: AnyProblem): void {
    if (!isTiny(problem)) throw NOT_TINY;
  }

  /** Requests take turns on the event loop, so they cannot share the solver's one matrix. */
  override reading(route?: Route): ReadContext {
    return { route, limits: this.limits, control: this };
  }
}

/** Gives undefined if the problem is not tiny, or runs past LONGEST_MS. The pool then starts afresh. */
export async function solveInline(
  parcel: Parcel,
  request: Pick<Request, 'route' | 'format'>,
  record: (report: Report) => void,
): Promise<Reply | undefined> {
  const { chunks, contentType, query } = parcel;
  const [bytes] = chunks;
  if (chunks.length !== 1 || bytes.length > TINY.bodyBytes || !isBare(parcel)) return undefined;
  // Any other format may hide much work in few bytes.
  if (bytes[0] !== OPEN_OBJECT && !isNpy(bytes) && !isFrame(bytes)) return undefined;
  if (query.format !== undefined || request.format === 'xlsx') return undefined;

  const run = new InlineRun(TINY);
  try {
    const input = await open({ bytes, contentType, query }, run.reading());
    if (input.frame?.head.files || input.frame?.head.accept === 'xlsx') return undefined;
    return await answerRequest({ ...request, task: 'solve', input }, run);
  } catch (error) {
    if (error instanceof MatchproofError && error.code === 'too_large') return undefined;
    throw error;
  } finally {
    record(run.report);
  }
}
