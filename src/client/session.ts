import type {
  Arrival,
  Decision,
  LogLine,
  OfflineChange,
  OfflineReceipt,
  RunCertificate,
  Session,
} from '../model/session.js';
import { checkRun } from '../verify/index.js';
import { type ArrivalOutcome, streamArrivals } from './arrivals.js';
import { requireValid } from './errors.js';
import { type CallOptions, type CheckedCallOptions, type LogOptions, takeOptions } from './options.js';
import { jsonPayload, type Transport } from './transport.js';

/** An online session on the service. */
export class SessionHandle {
  readonly id: string;
  readonly #transport: Transport;
  readonly #path: string;
  /** What the service committed to when this client opened the session. */
  readonly #seedHash?: string;

  constructor(transport: Transport, id: string, seedHash?: string) {
    this.id = id;
    this.#seedHash = seedHash;
    this.#transport = transport;
    this.#path = `v1/sessions/${encodeURIComponent(id)}`;
  }

  /** Gives the session, with what each vertex has used. */
  async get(options?: CallOptions): Promise<Session> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json(this.#path, { signal });
  }

  async arrive(arrival: Arrival, options?: CallOptions): Promise<Decision> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json(`${this.#path}/arrivals`, {
      ...jsonPayload(arrival),
      method: 'POST',
      signal,
    });
  }

  /** Gives one outcome for each arrival, in order and once, even across lost connections. */
  stream(
    arrivals: Iterable<Arrival> | AsyncIterable<Arrival>,
    options?: CallOptions,
  ): AsyncGenerator<ArrivalOutcome> {
    const { signal } = takeOptions(options, 'signal');
    return streamArrivals(this.#transport, `${this.#path}/arrivals`, arrivals, signal);
  }

  /** Adds or pauses vertices, or sets budgets and capacities to new totals. Those may fall only with `lower`. */
  async changeOffline(change: OfflineChange, options?: CallOptions): Promise<OfflineReceipt> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json(`${this.#path}/offline`, { ...jsonPayload(change), method: 'POST', signal });
  }

  async *log(options?: LogOptions): AsyncGenerator<LogLine> {
    let { after, signal } = takeOptions(options, 'after', 'signal');
    for (const retries = this.#transport.retries(signal); ; ) {
      try {
        for await (const lines of this.#transport.lines(`${this.#path}/log`, { query: { after }, signal })) {
          for (const text of lines) {
            const line: LogLine = this.#transport.parse(text);
            after = line.seq;
            retries.reset();
            yield line;
          }
        }
        return;
      } catch (error) {
        await retries.waitOrThrow(error);
      }
    }
  }

  /** Gives the proof of the run so far. To check it, this fetches the whole log. */
  async certificate(options?: CheckedCallOptions): Promise<RunCertificate> {
    const { verify = true, signal } = takeOptions(options, 'verify', 'signal');
    const certificate: RunCertificate = await this.#transport.json(`${this.#path}/certificate`, { signal });
    if (!verify) return certificate;
    const log: LogLine[] = [];
    for await (const line of this.log({ signal })) log.push(line);
    const verdict = checkRun(log, certificate);
    requireValid(verdict);
    const [setup] = log;
    if (this.#seedHash && setup.type === 'session' && setup.seedHash !== this.#seedHash) {
      const reason = 'The log has another seed than the session first committed to.';
      requireValid({ ...verdict, valid: false, reason });
    }
    return certificate;
  }

  /** Ends arrivals and reveals the seed. */
  async close(options?: CallOptions): Promise<Session> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json(`${this.#path}/close`, { method: 'POST', signal });
  }

  async delete(options?: CallOptions): Promise<void> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.delete(this.#path, signal);
  }
}
