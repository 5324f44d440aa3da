import { MatchproofError } from '../model/errors.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem, Route } from '../model/problem.js';
import { checkAnswer } from '../verify/index.js';
import {
  areFiles,
  encodeBatch,
  encodeFiles,
  encodeProblem,
  type ReadProblem,
  readInput,
} from './encode-problem.js';
import { type ErrorDocument, InvalidProofError, ServiceError } from './errors.js';
import { type CheckedCallOptions, takeOptions } from './options.js';
import type { Payload, Transport } from './transport.js';
import type { AnyInput, Files } from './types.js';

type BatchEntry = AnyAnswer | { error: ErrorDocument };

export function routeFor(type: Route = 'assignment'): string {
  return `v1/${encodeURIComponent(type)}`;
}

/** Only a problem that is not in files is read here. */
export function encodeSource(source: AnyInput | Files): {
  route: string;
  payload: Payload;
  problem?: AnyProblem;
} {
  if (areFiles(source)) return { route: routeFor(source.options?.type), payload: encodeFiles(source) };
  const read = readInput(source);
  return { route: routeFor(source.type), payload: encodeProblem(read), problem: read.problem };
}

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
