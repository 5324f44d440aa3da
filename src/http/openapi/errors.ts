import { errorSchema } from '../../model/error-schema.js';
import { type ErrorCode, MatchproofError, STATUS_BY_CODE } from '../../model/errors.js';
import type { Operation } from './describe.js';

const MEANING: Record<ErrorCode, string> = {
  invalid_input: 'the request is wrong at the place that `detail` names',
  ambiguous_input: 'the request can be read in several ways, and `questions` has the choices',
  unauthorized: 'the key is missing or unknown',
  forbidden: 'the Origin or Host header is not allowed',
  not_found: 'there is no such thing that this key may see',
  method_not_allowed: 'the path does not take this method, and `Allow` lists those that it takes',
  request_timeout: 'the upload stalled or was too slow',
  conflict: 'the request contradicts what is stored',
  too_large: 'a limit is exceeded',
  unsupported_format: 'the body’s format is not known',
  time_limit: 'there was no answer in time',
  step_limit: 'the algorithm reached its cap on steps',
  numeric_range: 'float64 cannot hold the total or a proof',
  undecided: 'a search ended with neither a solution nor a proof that there is none',
  rate_limited: 'a rate limit or quota of this key is used up',
  internal: 'a fault of the server',
  overloaded: 'the queue or the memory is full',
  unavailable: 'the store is out of reach, or the server is shutting down',
};

const OF_EVERY_ROUTE: ErrorCode[] = [
  'invalid_input',
  'unauthorized',
  'forbidden',
  'method_not_allowed',
  'rate_limited',
  'internal',
  'unavailable',
];
const OF_EVERY_BODY: ErrorCode[] = ['request_timeout', 'too_large', 'overloaded'];

const PROBLEM_TYPE = 'application/problem+json';

export const RETRY_STATUSES: number[] = [429, 503];

export function errorResponses({ tag, body, errors = [] }: Operation): Operation['responses'] {
  const codes = new Set([
    ...(tag === 'service' ? [] : OF_EVERY_ROUTE),
    ...(body ? OF_EVERY_BODY : []),
    ...errors,
  ]);
  const responses: Operation['responses'] = {};
  for (const code of codes) {
    const status = STATUS_BY_CODE[code];
    const error = new MatchproofError(code, `${MEANING[code][0].toUpperCase()}${MEANING[code].slice(1)}.`);
    const examples = { ...responses[status]?.content?.[PROBLEM_TYPE].examples, [code]: error.toBody() };
    responses[status] = {
      description: `${responses[status]?.description ?? ''} \`${code}\`: ${MEANING[code]}.`.trim(),
      content: { [PROBLEM_TYPE]: { schema: errorSchema, examples } },
      ...(RETRY_STATUSES.includes(status) && {
        headers: { 'Retry-After': 'Seconds to wait before trying again.' },
      }),
    };
  }
  return responses;
}
