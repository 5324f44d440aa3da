import { type Fault, inParameterTerms, type Question } from './question.js';

export const STATUS_BY_CODE = {
  invalid_input: 400,
  ambiguous_input: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  request_timeout: 408,
  conflict: 409,
  too_large: 413,
  unsupported_format: 415,
  time_limit: 422,
  step_limit: 422,
  numeric_range: 422,
  undecided: 422,
  rate_limited: 429,
  internal: 500,
  overloaded: 503,
  unavailable: 503,
} as const;

export type ErrorCode = keyof typeof STATUS_BY_CODE;

/** What `detail` says, as data. A front end words these, and never parses `detail`. */
export interface ErrorData {
  fault?: Fault;
  /** All the questions of an `ambiguous_input`. */
  questions?: Question[];
}

/** An RFC 9457 problem document. */
export interface ErrorBody extends ErrorData {
  type: string;
  title: string;
  status: number;
  code: ErrorCode;
  detail: string;
  requestId?: string;
}

const TITLE_BY_STATUS = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  408: 'Request Timeout',
  409: 'Conflict',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
} as const;

/** A failure that the user may read. Its message names the place and says what to do. */
export class MatchproofError extends Error {
  override readonly name: string = 'MatchproofError';
  readonly code: ErrorCode;
  declare readonly fault?: Fault;
  declare readonly questions?: Question[];

  constructor(code: ErrorCode, detail: string, options: ErrorOptions & ErrorData = {}) {
    super(detail, options);
    this.code = code;
    if (options.fault) this.fault = options.fault;
    if (options.questions) this.questions = options.questions;
  }

  get status(): (typeof STATUS_BY_CODE)[ErrorCode] {
    return STATUS_BY_CODE[this.code];
  }

  toBody(): ErrorBody {
    const { status, code, message, fault, questions } = this;
    const data = { ...(fault && { fault }), ...(questions && { questions }) };
    return { type: 'about:blank', title: TITLE_BY_STATUS[status], status, code, detail: message, ...data };
  }
}

export function faultError(code: ErrorCode, fault: Fault): MatchproofError {
  return new MatchproofError(code, inParameterTerms(fault), { fault });
}

const QUESTIONS_IN_DETAIL = 5;

export function questionError(questions: Question[]): MatchproofError {
  const said = questions.slice(0, QUESTIONS_IN_DETAIL).map(inParameterTerms);
  if (questions.length > said.length) said.push(`"questions" lists all ${questions.length}.`);
  return new MatchproofError('ambiguous_input', said.join(' '), { questions });
}

const LONGEST_QUOTE = 60;

/** A user's text for a message: escaped, and cut so that an error stays small. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
