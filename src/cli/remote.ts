import { JobHandle } from '../client/job.js';
import { routeFor } from '../client/solving.js';
import { creation, type Payload, Transport } from '../client/transport.js';
import type { Answer } from '../model/answer.js';
import type { Job } from '../model/job.js';
import { EXIT } from './exit-codes.js';
import type { ProgressBar } from './progress-bar.js';

const CANCEL_WITHIN_MS = 3000;

/** A job outlives its connection, so Ctrl-C has to cancel it. A second Ctrl-C does not wait for that. */
export async function solveAsJob(transport: Transport, payload: Payload, bar: ProgressBar): Promise<Answer> {
  const { id }: Job = await transport.json('v1/jobs', creation(payload, {}));
  const job = new JobHandle(transport, id);
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt);
  try {
    return await job.wait({ verify: false, signal: interruption.signal, onProgress: (done) => bar.advance(done) });
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    await job.cancel({ signal: AbortSignal.timeout(CANCEL_WITHIN_MS) });
    bar.clear();
    process.exit(EXIT.interrupted);
  } finally {
    process.off('SIGINT', interrupt);
  }
}
