import { Gauge } from 'prom-client';
import type { JobStore } from '../store/job-store.js';
import { pause } from '../store/pause.js';

const PATIENCE_MS = 250;

/** A store that is slow or out leaves the last value, and does not hold up the scrape. */
export function openJobsGauge(jobs: JobStore): Gauge {
  let reading: Promise<void> | undefined;
  const gauge: Gauge = new Gauge({
    name: 'matchproof_open_jobs',
    help: 'Jobs that are queued or running, on all replicas together.',
    registers: [],
    collect() {
      reading ??= jobs
        .countOpen()
        .then((count) => gauge.set(count))
        .catch(() => {})
        .finally(() => {
          reading = undefined;
        });
      return Promise.race([reading, pause(PATIENCE_MS)]);
    },
  });
  return gauge;
}
