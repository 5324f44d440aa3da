import type { Answer } from '../model/answer.js';
import { MatchproofError } from '../model/errors.js';
import type { ProblemType } from '../model/problem.js';
import type { ProblemInput } from '../model/problem-input.js';
import { checkAnswer } from '../verify/index.js';
import { encodeBatch, type ReadProblem, readInput } from './encode-problem.js';
import { type ErrorDocument, InvalidProofError, ServiceError } from './errors.js';
import type { CheckedCallOptions, Transport } from './transport.js';

type BatchEntry = Answer | { error: ErrorDocument };

export function routeFor(type: ProblemType | undefined): string {
  return type === 'max-weight' ? 'v1/max-weight' : 'v1/assignment';
}

function readOrRefuse(input: ProblemInput): ReadProblem | MatchproofError {
  try {
    return readInput(input);
  } catch (error) {
    if (error instanceof MatchproofError) return error;
    throw error;
  }
}

function outcomeOf(entry: BatchEntry, { problem }: ReadProblem, verify: boolean): Answer | MatchproofError {
  if ('error' in entry) return new ServiceError(entry.error);
  const verdict = verify ? checkAnswer(problem, entry) : undefined;
  return verdict?.valid === false ? new InvalidProofError(verdict) : entry;
}

export async function solveBatch(
  transport: Transport,
  inputs: readonly ProblemInput[],
  { verify = true, signal }: CheckedCallOptions,
): Promise<(Answer | MatchproofError)[]> {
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
