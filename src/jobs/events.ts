import { Readable } from 'node:stream';
import { hasEnded, type Job } from '../model/job.js';
import type { Jobs } from './index.js';

/**
 * Streams a job as server-sent events: `progress` at once and on every change, then one event named by its last state.
 * On `draining` the stream ends without that event, and the client opens it again.
 */
export function eventsOf(jobs: Jobs, first: Job, heartbeatMs: number, draining: AbortSignal): Readable {
  const stream = new Readable({ read() {} });
  // Every event holds the whole job, so a reader that lags can skip some.
  const hasRoom = (): boolean => stream.readableLength < stream.readableHighWaterMark;
  const heartbeat = setInterval(() => hasRoom() && stream.push(': heartbeat\n\n'), heartbeatMs);
  const unwatch = jobs.watch(first, send);
  let sent = '';

  function send(job: Job | undefined): void {
    const data = JSON.stringify(job);
    if (job && data !== sent && (hasEnded(job) || hasRoom())) {
      sent = data;
      stream.push(`event: ${hasEnded(job) ? job.state : 'progress'}\ndata: ${data}\n\n`);
      heartbeat.refresh();
    }
    if (!job || hasEnded(job) || draining.aborted) end();
  }

  function end(): void {
    release();
    stream.push(null);
  }

  function release(): void {
    unwatch();
    clearInterval(heartbeat);
    draining.removeEventListener('abort', end);
  }

  draining.addEventListener('abort', end);
  stream.once('close', release);
  send(first);
  return stream;
}
