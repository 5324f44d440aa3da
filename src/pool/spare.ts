import type { Piscina } from 'piscina';

/** All workers have been busy for this long before the spare one starts, so a service with short work never pays for it. */
const START_AFTER_MS = 200;

/**
 * One more worker, for requests that were promised an answer by a deadline and find all the others busy.
 * Sharing a core slows such a request down, but waiting behind a long solve would leave it with no answer at all.
 */
export class SpareWorker {
  private lane: Piscina | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isFree = false;

  constructor(
    private readonly create: () => Piscina,
    private readonly warm: (lane: Piscina) => Promise<unknown>,
  ) {}

  /** The pool calls this whenever the number of its busy workers changes. */
  notice(areAllBusy: boolean): void {
    if (areAllBusy && !this.lane) this.timer ??= setTimeout(() => this.start(), START_AFTER_MS).unref();
    if (areAllBusy) return;
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private start(): void {
    this.lane = this.create();
    const free = (): void => this.giveBack();
    this.warm(this.lane).then(free, free);
  }

  take(): Piscina | undefined {
    const { isFree } = this;
    this.isFree = false;
    return isFree ? this.lane : undefined;
  }

  giveBack(): void {
    this.isFree = true;
  }

  async close(): Promise<void> {
    this.notice(false);
    await this.lane?.destroy();
  }
}
