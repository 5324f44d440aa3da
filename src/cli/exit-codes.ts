import { InvalidProofError } from '../client/errors.js';
import { type ErrorCode, MatchproofError } from '../model/errors.js';

export const EXIT = {
  ok: 0,
  failure: 1,
  badInput: 2,
  infeasible: 3,
  invalidProof: 4,
  limit: 5,
  service: 6,
  unproven: 7,
  interrupted: 130,
} as const;

export const EXIT_CODES_HELP = `
Exit codes:
  ${EXIT.ok}  solved, or the proof holds
  ${EXIT.failure}  any other failure
  ${EXIT.badInput}  bad input: a flag, a file or its content, or a question that is open
  ${EXIT.infeasible}  the problem is infeasible (the answer holds the proof)
  ${EXIT.invalidProof}  the proof does not hold
  ${EXIT.limit}  past a limit of size, time, steps or float64
  ${EXIT.service}  the service cannot be reached, or refuses the request
  ${EXIT.unproven}  the answer keeps every rule, but is not proven the best`;

const EXIT_BY_ERROR: Record<ErrorCode, number> = {
  invalid_input: EXIT.badInput,
  ambiguous_input: EXIT.badInput,
  unsupported_format: EXIT.badInput,
  too_large: EXIT.limit,
  time_limit: EXIT.limit,
  step_limit: EXIT.limit,
  numeric_range: EXIT.limit,
  undecided: EXIT.limit,
  method_not_allowed: EXIT.service,
  unauthorized: EXIT.service,
  forbidden: EXIT.service,
  not_found: EXIT.service,
  request_timeout: EXIT.service,
  conflict: EXIT.service,
  rate_limited: EXIT.service,
  overloaded: EXIT.service,
  unavailable: EXIT.service,
  internal: EXIT.failure,
};

export function exitCodeOf(error: unknown): number {
  if (error instanceof InvalidProofError) return EXIT.invalidProof;
  // A newer service may know codes that we do not.
  return (error instanceof MatchproofError && EXIT_BY_ERROR[error.code]) || EXIT.failure;
}
