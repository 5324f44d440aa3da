import { requireValid, ServiceError } from '../client/errors.js';
import { JobHandle } from '../client/job.js';
import { creation, type Payload, Transport } from '../client/transport.js';
import { annotate } from '../formats/answer/annotate.js';
import { MatchproofError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem } from '../model/problem.js';
import { checkAnswer } from '../verify/index.js';
import { EXIT } from './exit-codes.js';
import type { FileUpload } from './input.js';
import type { ProgressBar } from './progress-bar.js';

interface RemoteFlags {
  url: string;
  key?: string;
  job?: boolean;
}

const CANCEL_WITHIN_MS = 5000;

/** A job outlives its connection, so Ctrl-C has to cancel it. A second Ctrl-C does not wait for that. */
async function solveAsJob(transport: Transport, payload: Payload, bar: ProgressBar): Promise<AnyAnswer> {
  const submitted = transport
    .json<Job>('v1/jobs', creation(payload, {}))
    .then(({ id }) => new JobHandle<AnyAnswer>(transport, id));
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
    const onProgress = (fraction: number, relativeGap?: number): void => bar.advance(fraction, relativeGap);
    return await (await submitted).wait({ verify: false, signal: interruption.signal, onProgress });
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    return submitted.then((job) => job.cancel()).then(exit, exit);
  } finally {
    process.off('SIGINT', interrupt);
  }
}

function inOwnTerms(error: unknown): never {
  if (!(error instanceof ServiceError) || error.code !== 'unauthorized') throw error;
  throw new MatchproofError(
    error.code,
    'The service needs a key that it knows. Set MATCHPROOF_API_KEY, or give --key.',
  );
}

export async function solveRemotely(
  problem: AnyProblem,
  { bytes: body, query, contentType }: FileUpload,
  flags: RemoteFlags,
  bar: ProgressBar,
): Promise<AnyAnswer> {
  const transport = new Transport({ url: flags.url, apiKey: flags.key });
  const payload: Payload = { body, query, headers: contentType ? { 'content-type': contentType } : {} };
  const answer: AnyAnswer = await bar
    .during(
      flags.job
        ? solveAsJob(transport, payload, bar)
        : transport.json<AnyAnswer>('v1/solve', { ...payload, method: 'POST' }),
    )
    .catch(inOwnTerms);
  bar.begin('Checking');
  requireValid(checkAnswer(problem, answer));
  // The checker does not vouch for these, so they come from our own reading.
  delete answer.warnings;
  delete answer.reading;
  return annotate(problem, answer);
}
