// One request in, one checked answer out. A service's workers, the command line and Python's pipe all run this.
import { completeProblem } from '../formats/answer/complete.js';
import { answerToFrame } from '../formats/frame/answer.js';
import { writeFrame } from '../formats/frame/index.js';
import { invalid, oneOf } from '../formats/resolve/faults.js';
import { answerSchema } from '../model/answer.js';
import { type AnyAnswer, pairingAnswerSchema } from '../model/pairing.js';
import type { Route } from '../model/problem.js';
import { checkAnswer, checkRun } from '../verify/index.js';
import { answerBatch, type Helpers } from './batch.js';
import { type Input, open, readBatch, readClaim, readProblem } from './read.js';
import type { Run } from './run.js';
import { solve } from './solve.js';
import {
  bytesToWrite,
  FORMATS,
  type Format,
  type Solved,
  vertexCount,
  writeAnswer,
  writeJson,
} from './write.js';

export const TASKS = ['solve', 'batch', 'read', 'verify', 'workbook'] as const;

export interface Request {
  /** `workbook` writes a given answer as a workbook, because solving again might break a tie another way. */
  task: (typeof TASKS)[number];
  input: Input;
  format: Format;
  /** Fixes the type of the problem. */
  route?: Route;
  /** Called once `input` is read, so that its owner can free it before the heavy work starts. */
  onRead?(): void;
  helpers?: Helpers;
}

export interface Reply {
  chunks: Uint8Array[];
  /** The answer's status, where the reply holds exactly one answer. */
  status?: AnyAnswer['status'];
}

/** Does what the task `solve` does, for a caller that writes the answer itself. */
export async function solveRequest(
  { input, format, route, onRead }: Omit<Request, 'task'>,
  run: Run,
): Promise<Solved> {
  const context = run.reading(route);
  const asked = await readProblem(await open(input, context), context);
  onRead?.();
  return solve(asked, format, run);
}

async function read({ input, onRead }: Request, run: Run): Promise<Uint8Array[]> {
  const { problem } = await readProblem(input, run.reading());
  onRead?.();
  return writeJson(completeProblem(problem), run);
}

async function verify({ input, onRead }: Request, run: Run): Promise<Uint8Array[]> {
  const claim = await readClaim(input, run.reading());
  onRead?.();
  if ('log' in claim) return writeJson(checkRun(claim.log, claim.certificate, run), run);
  run.reserve(bytesToWrite(vertexCount(claim.problem), 'json'));
  return writeJson(checkAnswer(claim.problem, claim.answer, run), run);
}

async function workbook({ input, onRead }: Request, run: Run): Promise<Uint8Array[]> {
  const claim = await readClaim(input, run.reading());
  onRead?.();
  if ('log' in claim) throw invalid('A workbook is made of a problem and its answer.');
  const { problem } = claim;
  run.reserve(bytesToWrite(vertexCount(problem), 'xlsx'));
  const { valid, reason } = checkAnswer(problem, claim.answer, run);
  if (!valid) throw invalid(`The answer is not proven: ${reason}`);
  const { data: answer } = ('members' in problem ? pairingAnswerSchema : answerSchema).safeParse(
    claim.answer,
  );
  if (!answer) throw invalid('The answer is not whole, as it was sent.');
  return writeAnswer({ problem, answer, wants: {} }, 'xlsx', run);
}

export async function answerRequest(given: Request, run: Run): Promise<Reply> {
  const request = { ...given, input: await open(given.input, run.reading()) };
  const { task, input } = request;
  const isFramed = request.format === 'frame';
  // A frame can carry an answer in any other format.
  const format = isFramed ? oneOf(input.frame?.head.accept ?? 'frame', FORMATS, 'accept') : request.format;
  if (task === 'batch') {
    const batch = await readBatch(input, run.reading());
    return { chunks: await answerBatch(batch, isFramed ? 'frame' : 'json', run, request.helpers) };
  }
  if (task !== 'solve') {
    const chunks = await { read, verify, workbook }[task](request, run);
    return {
      chunks: isFramed ? writeFrame({ format: task === 'workbook' ? 'xlsx' : 'json' }, [], chunks) : chunks,
    };
  }
  const solved = await solveRequest({ ...request, format }, run);
  const chunks = await writeAnswer(solved, format, run);
  const { answer } = solved;
  return {
    chunks: isFramed && format !== 'frame' ? answerToFrame(answer, { chunks, format }) : chunks,
    status: answer.status,
  };
}
