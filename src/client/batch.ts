import { MatchproofError } from '../model/errors.js';
import type { AnyAnswer } from '../model/pairing.js';
import { checkAnswer } from '../verify/index.js';
import { encodeBatch, type ReadProblem, readInput } from './encode-problem.js';
import { type ErrorDocument, InvalidProofError, ServiceError } from './errors.js';
import { type CheckedCallOptions, takeOptions } from './options.js';
import type { Transport } from './transport.js';
import type { AnyInput } from './types.js';

type BatchEntry = AnyAnswer | { error: ErrorDocument };

function readOrRefuse(input: AnyInput): ReadProblem | MatchproofError {
  try {
    return readInput(input);
  } catch (error) {
    if (error instanceof MatchproofError) return error;
    throw error;
  }
}

function outcomeOf(
  entry: BatchEntry,
  { problem }: ReadProblem,
  verify: boolean,
): AnyAnswer | MatchproofError {
  if ('error' in entry) return new ServiceError(entry.error);
  const verdict = verify ? checkAnswer(problem, entry) : undefined;
  return verdict?.valid === false ? new InvalidProofError(verdict) : entry;
}

export async function solveBatch(
  transport: Transport,
  inputs: readonly AnyInput[],
  options?: CheckedCallOptions,
): Promise<(AnyAnswer | MatchproofError)[]> {
  const { verify = true, signal } = takeOptions(options, 'verify', 'signal');
  const reads = inputs.map(readOrRefuse);
  const sent = reads.filter((read): read is ReadProblem => !(read instanceof MatchproofError));
  const { answers }: { answers: BatchEntry[] } =
    sent.length === 0
      ? { answers: [] }
      : await transport.json('v1/batch', { ...encodeBatch(sent), method: 'POST', signal });
  if (answers.length !== sent.length) {
    throw new MatchproofError(
      'internal',
      `The service gave ${answers.length} answers to ${sent.length} problems.`,
    );
  }
  let next = 0;
  return reads.map((read) =>
    read instanceof MatchproofError ? read : outcomeOf(answers[next++], read, verify),
  );
}
