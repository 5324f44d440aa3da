import type { Verdict } from '../model/answer.js';
import { type ErrorCode, type ErrorData, MatchproofError, STATUS_BY_CODE } from '../model/errors.js';

/** What the client needs of a problem document. */
export interface ErrorDocument extends ErrorData {
  code: string;
  detail: string;
  requestId?: string;
}

/** The service refused a request, or one problem or arrival in it. */
export class ServiceError extends MatchproofError {
  override readonly name: string = 'ServiceError';
  readonly requestId?: string;
  /** How long the service asked us to wait before another try. */
  readonly retryAfterMs?: number;

  constructor({ code, detail, requestId, fault, questions }: ErrorDocument, retryAfterMs?: number) {
    super(code as ErrorCode, detail, { fault, questions });
    this.requestId = requestId;
    this.retryAfterMs = retryAfterMs;
  }
}

/** The service could not be reached, or its reply was cut off. */
export class ConnectionError extends MatchproofError {
  override readonly name: string = 'ConnectionError';

  constructor(detail: string, options?: ErrorOptions) {
    super('unavailable', detail, options);
  }
}

/** The service sent an answer or a certificate that our own checker refuses. */
export class InvalidProofError extends MatchproofError {
  override readonly name: string = 'InvalidProofError';
  readonly verdict: Verdict;

  constructor(verdict: Verdict) {
    super('internal', `The service's proof does not hold: ${verdict.reason}`);
    this.verdict = verdict;
  }
}

export function requireValid(verdict: Verdict): void {
  if (!verdict.valid) throw new InvalidProofError(verdict);
}

/** Whether the same request may succeed later. */
export function isTransient({ code }: { code: string }): boolean {
  return code === 'rate_limited' || code === 'overloaded' || code === 'unavailable';
}

/** `Retry-After` is a number of seconds or a date. */
function retryAfterMsOf(response: Response): number | undefined {
  const text = response.headers.get('retry-after');
  if (text === null) return undefined;
  const ms = /^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

/** Makes up a problem document for a reply that has none, because it comes from a proxy or some other server. */
function documentOfStatus({ status, url }: Response): ErrorDocument {
  const known = Object.entries(STATUS_BY_CODE).find((entry) => entry[1] === status)?.[0];
  const code = status >= 502 && status <= 504 ? 'unavailable' : (known ?? 'internal');
  return { code, detail: `${url} answered with status ${status}, and not as matchproof does.` };
}

export async function errorOfResponse(response: Response): Promise<ServiceError> {
  const body: Partial<ErrorDocument> | null = await response.json().catch(() => null);
  const isDocument = typeof body?.code === 'string' && typeof body.detail === 'string';
  const document = isDocument ? (body as ErrorDocument) : documentOfStatus(response);
  return new ServiceError(document, retryAfterMsOf(response));
}
