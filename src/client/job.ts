import { WORKBOOK_TYPE } from '../formats/answer/lines.js';
import type { Verdict } from '../model/answer.js';
import { MatchproofError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { requireValid, ServiceError } from './errors.js';
import { type CallOptions, takeOptions, type WaitOptions } from './options.js';
import type { Transport } from './transport.js';
import type { Answer } from './types.js';

type Check = (answer: unknown) => Verdict;

const EVENT_DATA = 'data:';

/** A job on the service. */
export class JobHandle<Result = Answer> {
  readonly id: string;
  readonly #transport: Transport;
  readonly #path: string;
  readonly #check?: Check;

  constructor(transport: Transport, id: string, check?: Check) {
    this.id = id;
    this.#transport = transport;
    this.#path = `v1/jobs/${encodeURIComponent(id)}`;
    this.#check = check;
  }

  async get(options?: CallOptions): Promise<Job> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json(this.#path, { signal });
  }

  /** Gives the answer, once there is one. `signal` ends the wait, but not the job. */
  async wait(options?: WaitOptions): Promise<Result> {
    const { verify = true, onProgress, signal } = takeOptions(options, 'verify', 'onProgress', 'signal');
    if (verify && !this.#check) {
      const detail = 'A check needs the problem: call job(id, problem), or wait({ verify: false }).';
      throw new MatchproofError('invalid_input', detail);
    }
    const job = await this.#follow(onProgress, signal);
    if (job.error) throw new ServiceError(job.error);
    // For a cancelled job, the service says that there is no answer.
    const answer: Result = await this.#transport.json(`${this.#path}/answer`, { signal });
    if (verify && this.#check) requireValid(this.#check(answer));
    return answer;
  }

  /** Gives the answer of a job that has ended, as an xlsx file. Only `wait` checks the proof. */
  async workbook(options?: CallOptions): Promise<Uint8Array> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.bytes(`${this.#path}/answer`, { headers: { accept: WORKBOOK_TYPE }, signal });
  }

  /** Cancels the job. One that has ended stays as it is. */
  async cancel(options?: CallOptions): Promise<Job> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json(`${this.#path}/cancel`, { method: 'POST', signal });
  }

  /** Removes a job that has ended, and its answer. */
  async delete(options?: CallOptions): Promise<void> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.delete(this.#path, signal);
  }

  /** Follows the job's events to the last. Each carries the whole job on one line. */
  async #follow(onProgress: WaitOptions['onProgress'], signal?: AbortSignal): Promise<Job> {
    const call = { headers: { accept: 'text/event-stream' }, signal };
    for (const retries = this.#transport.retries(signal); ; ) {
      try {
        for await (const lines of this.#transport.lines(`${this.#path}/events`, call)) {
          for (const line of lines.filter((text) => text.startsWith(EVENT_DATA))) {
            const job: Job = this.#transport.parse(line.slice(EVENT_DATA.length));
            retries.reset();
            onProgress?.(job.progress, job.relativeGap);
            if (job.state !== 'queued' && job.state !== 'running') return job;
          }
        }
        throw this.#transport.endedEarly();
      } catch (error) {
        await retries.waitOrThrow(error);
      }
    }
  }
}
