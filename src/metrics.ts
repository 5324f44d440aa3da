import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';

const SECONDS = [0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300];

/** No label ever holds a user's text or a key's name: /metrics needs no key. */
export class Metrics {
  readonly registry: Registry = new Registry();
  readonly requestSeconds: Histogram<string> = this.histogram(
    'http_request_duration_seconds',
    'From a request’s headers to the end of its response.',
    ['method', 'route', 'status'],
  );
  readonly solveSeconds: Histogram<string> = this.histogram(
    'solve_duration_seconds',
    'Time to solve one problem.',
  );
  readonly checkSeconds: Histogram<string> = this.histogram(
    'check_duration_seconds',
    'Time to check one answer.',
  );
  readonly refusedCertificates: Counter<string> = this.counter(
    'refused_certificates_total',
    'Certificates that the checker refused before they were sent.',
  );
  readonly exactSolves: Counter<string> = this.counter(
    'exact_solves_total',
    'Entries into the exact solver.',
    ['reason'],
  );
  readonly workerDeaths: Counter<string> = this.counter(
    'worker_deaths_total',
    'Workers that died in a task.',
  );
  readonly arrivals: Counter<string> = this.counter('arrivals_total', 'Online arrivals decided and stored.');

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  counter(name: string, help: string, labelNames: string[] = []): Counter<string> {
    return new Counter({ name: `matchproof_${name}`, help, labelNames, registers: [this.registry] });
  }

  /** Adds a gauge whose value is read at each scrape. */
  gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name: `matchproof_${name}`,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }

  private histogram(name: string, help: string, labelNames: string[] = []): Histogram<string> {
    return new Histogram({
      name: `matchproof_${name}`,
      help,
      labelNames,
      buckets: SECONDS,
      registers: [this.registry],
    });
  }
}
