import { invalid } from '../formats/resolve/faults.js';
import { MatchproofError, quote } from '../model/errors.js';
import { ConnectionError, errorOfResponse } from './errors.js';
import { type CallOptions, type ClientOptions, type CreateOptions, takeOptions } from './options.js';
import { Retries } from './retry.js';

export interface Payload {
  body?: string | Uint8Array<ArrayBuffer> | Blob | FormData;
  headers?: Record<string, string>;
  query?: Record<string, string | number | undefined>;
}

export type Call = Payload & CallOptions & { method?: 'GET' | 'POST' | 'DELETE' };

const DEFAULT_URL = 'http://127.0.0.1:8080';
const DEFAULT_RETRIES = 6;
const MOST_REDIRECTS = 20;
/** A stream counts as lost once it has missed four of the service's heartbeats. */
const LONGEST_SILENCE_MS = 60_000;

const fromEnvironment = (name: string): string | undefined => globalThis.process?.env?.[name] || undefined;

/** No message repeats the text, as any part of it may be a secret. */
function baseUrlOf(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw invalid(`The service's address is not a URL such as ${DEFAULT_URL}.`);
  if (url.username || url.password)
    throw invalid('The URL may not hold a password. Give an API key instead.');
  if (url.search || url.hash)
    throw invalid("The service's URL ends with its path: leave out the ? or # and what follows.");
  if (!url.pathname.endsWith('/')) url.pathname += '/';
  return url;
}

/** `fetch` would refuse such a key too, but with the secret in its message. */
function authorizationOf(apiKey: string | undefined): Record<string, string> {
  if (!apiKey) return {};
  if (/[^ -~]/.test(apiKey.trim())) {
    throw new MatchproofError('unauthorized', 'An API key holds printable ASCII characters only.');
  }
  return { authorization: `Bearer ${apiKey.trim()}` };
}

/** A connection can die with no sign but silence. */
function unlessSilent<Result>(next: Promise<Result>, connection: AbortController): Promise<Result> {
  const timer = setTimeout(() => connection.abort(new Error('it went silent')), LONGEST_SILENCE_MS);
  return next.finally(() => clearTimeout(timer));
}

function moved(from: URL, to: string): MatchproofError {
  return new MatchproofError(
    'invalid_input',
    `${from} redirects to ${to}, where this call cannot follow. Give the client the service's final URL.`,
  );
}

/** Writes JSON that means what `value` does. Left alone, `JSON.stringify` writes NaN as null and a Map as `{}`. */
export function exactJson(value: unknown): string {
  return JSON.stringify(value, (key, item) => {
    const isLost =
      item instanceof Map || item instanceof Set || (typeof item === 'number' && !Number.isFinite(item));
    if (isLost) throw invalid(`The request has ${item} at ${quote(key)}, which JSON cannot hold.`);
    return ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item;
  });
}

export function jsonPayload(value: unknown): Payload {
  return { body: exactJson(value), headers: { 'content-type': 'application/json' } };
}

/** Builds a POST that makes one job or session, however often it is sent. */
export function creation(payload: Payload, options?: CreateOptions): Call {
  const { idempotencyKey, signal } = takeOptions(options, 'idempotencyKey', 'signal');
  // Browsers offer no randomUUID to pages that came over plain HTTP.
  const key = idempotencyKey ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
  return { ...payload, method: 'POST', signal, headers: { ...payload.headers, 'idempotency-key': key } };
}

/** HTTP to one service. Every route of the service is safe to call twice, so every call may be retried. */
export class Transport {
  private readonly base: URL;
  private readonly fetch: typeof fetch;
  private readonly allowedRetries: number;
  /** This field is private at run time too, so that logging a client does not print its key. */
  readonly #authorization: Record<string, string>;

  constructor(given?: ClientOptions) {
    const options = takeOptions(given, 'url', 'apiKey', 'retries', 'fetch');
    this.base = baseUrlOf(String(options.url ?? fromEnvironment('MATCHPROOF_URL') ?? DEFAULT_URL));
    this.#authorization = authorizationOf(options.apiKey ?? fromEnvironment('MATCHPROOF_API_KEY'));
    this.allowedRetries = options.retries ?? DEFAULT_RETRIES;
    this.fetch = (...call) => (options.fetch ?? fetch)(...call);
  }

  retries(signal?: AbortSignal): Retries {
    return new Retries(this.allowedRetries, signal);
  }

  json<Reply>(path: string, call: Call): Promise<Reply> {
    return this.whole(path, call, (response) => response.text()).then((text) => this.parse(text));
  }

  async bytes(path: string, call: Call): Promise<Uint8Array<ArrayBuffer>> {
    return new Uint8Array(await this.whole(path, call, (response) => response.arrayBuffer()));
  }

  /** Gives the body of the reply, after as many tries as it takes. */
  private async whole<Body>(
    path: string,
    call: Call,
    read: (response: Response) => Promise<Body>,
  ): Promise<Body> {
    for (const retries = this.retries(call.signal); ; ) {
      try {
        return await read(await this.send(path, call)).catch((error) => this.lost(error));
      } catch (error) {
        await retries.waitOrThrow(error);
      }
    }
  }

  /** Gives the items of all pages of a list, and fetches each page when it is needed. */
  async *items<Item>(path: string, { query, signal }: Call): AsyncGenerator<Item> {
    let cursor: string | undefined;
    do {
      const page: { items: Item[]; next: string | null } = await this.json(path, {
        query: { ...query, cursor },
        signal,
      });
      yield* page.items;
      cursor = page.next ?? undefined;
    } while (cursor !== undefined);
  }

  async delete(path: string, signal?: AbortSignal): Promise<void> {
    for (let retries = this.retries(signal), repeated = false; ; repeated = true) {
      try {
        await this.send(path, { method: 'DELETE', signal });
        return;
      } catch (error) {
        // An earlier try did it, and only its reply was lost.
        if (repeated && error instanceof MatchproofError && error.code === 'not_found') return;
        await retries.waitOrThrow(error);
      }
    }
  }

  /** Makes one try, and gives the reply's lines that are not blank, in groups as they come. */
  async *lines(path: string, call: Call): AsyncGenerator<string[]> {
    const silence = new AbortController();
    const signal = AbortSignal.any(call.signal ? [call.signal, silence.signal] : [silence.signal]);
    const reader = (await unlessSilent(this.send(path, { ...call, signal }), silence)).body?.getReader();
    if (!reader) return;
    const decoder = new TextDecoder();
    let unfinished = '';
    try {
      for (;;) {
        const { done, value } = await unlessSilent(reader.read(), silence).catch((error) => this.lost(error));
        if (done) break;
        const lines = decoder.decode(value, { stream: true }).split('\n');
        lines[0] = unfinished + lines[0];
        unfinished = lines.pop() ?? '';
        yield lines.filter((line) => line.trim() !== '');
      }
    } finally {
      await reader.cancel().catch(() => {});
    }
    if (unfinished.trim() !== '') throw this.endedEarly();
  }

  parse<Reply>(text: string): Reply {
    try {
      return JSON.parse(text);
    } catch (cause) {
      const detail = `${this.base} sent ${quote(text)}, which is not JSON. Is matchproof at that URL?`;
      throw new MatchproofError('internal', detail, { cause });
    }
  }

  endedEarly(): ConnectionError {
    return new ConnectionError(`The reply of ${this.base} ended early.`);
  }

  private async send(path: string, { query = {}, headers, ...init }: Call): Promise<Response> {
    const url = new URL(path, this.base);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const request = { ...init, headers: new Headers({ ...this.#authorization, ...headers }) };
    const response = await this.follow(url, request, MOST_REDIRECTS);
    if (!response.ok) throw await errorOfResponse(response);
    return response;
  }

  /** Left alone, `fetch` follows a 301, 302 or 303 with a GET, whose reply would be taken for that of our call. */
  private async follow(
    url: URL,
    request: RequestInit & { headers: Headers },
    hopsLeft: number,
  ): Promise<Response> {
    const { method = 'GET', headers } = request;
    const attempt = (redirect: 'follow' | 'manual'): Promise<Response> =>
      this.fetch(url, { ...request, redirect }).catch((error) => this.lost(error));
    if (method === 'GET') return attempt('follow');
    const response = await attempt('manual');
    if (response.type === 'opaqueredirect') {
      // A browser hides the redirect's status. If it changed the call to a GET, the reply is a 405, or a list in place
      // of a new item.
      const followed = await attempt('follow');
      if (followed.status === (headers.has('idempotency-key') ? 200 : 405)) throw moved(url, followed.url);
      return followed;
    }
    const { status } = response;
    const location = response.headers.get('location');
    if (status < 301 || status > 308 || location === null || !URL.canParse(location, url.href))
      return response;
    await response.body?.cancel();
    const next = new URL(location, url);
    const keepsMethod = status >= 307 || (method === 'DELETE' && status !== 303);
    if (!keepsMethod || hopsLeft === 0) throw moved(url, next.href);
    if (next.origin !== url.origin) headers.delete('authorization');
    return this.follow(next, request, hopsLeft - 1);
  }

  private lost(error: Error): never {
    const cause: Error & { code?: string } = error.cause instanceof Error ? error.cause : error;
    // Node's fetch waits five minutes for a reply. Another try would only do the same work again.
    if (cause.code === 'UND_ERR_HEADERS_TIMEOUT') {
      const detail = `${this.base} took too long to answer. Send long work as a job.`;
      throw new MatchproofError('time_limit', detail, { cause: error });
    }
    const detail = `The connection to ${this.base} failed: ${cause.message || cause.code}.`;
    throw new ConnectionError(detail, { cause: error });
  }
}
