import { requireValid } from '../client/errors.js';
import { JobHandle } from '../client/job.js';
import { routeFor } from '../client/solving.js';
import { creation, type Payload, Transport } from '../client/transport.js';
import { readProblem } from '../formats/index.js';
import type { Answer } from '../model/answer.js';
import { UNCONTROLLED } from '../model/control.js';
import type { Job } from '../model/job.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import type { Problem, ProblemType } from '../model/problem.js';
import { checkAnswer } from '../verify/index.js';
import { EXIT } from './exit-codes.js';
import type { FileUpload } from './input.js';
import type { ProgressBar } from './progress-bar.js';

export interface RemoteFlags {
  url: string;
  key?: string;
  job?: boolean;
}

const CANCEL_WITHIN_MS = 5000;

/** A job outlives its connection, so Ctrl-C has to cancel it. A second Ctrl-C does not wait for that. */
async function solveAsJob(transport: Transport, payload: Payload, bar: ProgressBar): Promise<Answer> {
  const submitted = transport
    .json<Job>('v1/jobs', creation(payload, {}))
    .then(({ id }) => new JobHandle(transport, id));
  const interruption = new AbortController();
  const exit = (): never => {
    bar.clear();
    return process.exit(EXIT.interrupted);
  };
  const interrupt = (): void => {
    interruption.abort();
    setTimeout(exit, CANCEL_WITHIN_MS);
  };
  process.once('SIGINT', interrupt);
  try {
    const onProgress = (fraction: number): void => bar.advance(fraction);
    return await (await submitted).wait({ verify: false, signal: interruption.signal, onProgress });
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    return submitted.then((job) => job.cancel()).then(exit, exit);
  } finally {
    process.off('SIGINT', interrupt);
  }
}

/** Only reading a problem tells whether it has a `type` that the first route would refuse. */
async function readWithType(upload: FileUpload): Promise<{ problem: Problem; type: ProblemType }> {
  const context = { limits: DEFAULT_LIMITS, control: UNCONTROLLED };
  try {
    return { problem: await readProblem(upload, { ...context, route: 'assignment' }), type: 'assignment' };
  } catch {
    return { problem: await readProblem(upload, context), type: 'max-weight' };
  }
}

/** The file is read here too, so that the service's answer is checked against our own reading of it. */
export async function solveRemotely(
  upload: FileUpload,
  flags: RemoteFlags,
  bar: ProgressBar,
): Promise<Answer> {
  const transport = new Transport({ url: flags.url, apiKey: flags.key });
  const { problem, type } = await readWithType(upload);
  const { bytes: body, query, contentType } = upload;
  const payload: Payload = { body, query, headers: contentType ? { 'content-type': contentType } : {} };
  bar.begin('Solving');
  const answer: Answer = await bar.during(
    flags.job
      ? solveAsJob(transport, payload, bar)
      : transport.json(routeFor(type), { ...payload, method: 'POST' }),
  );
  bar.begin('Checking');
  requireValid(checkAnswer(problem, answer));
  return answer;
}
