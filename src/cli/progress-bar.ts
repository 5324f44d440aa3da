const QUIET_MS = 500;
const REDRAW_MS = 100;
const WIDEST_BAR = 30;
const CLEAR_LINE = '\r\x1b[K';

/**
 * The bar is one line on a terminal's standard error, shown once work has gone on for a while. A local solve never
 * yields to the event loop, so the bar has no timer: it is drawn when it is told to be.
 */
export class ProgressBar {
  private readonly isWanted = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private readonly start = performance.now();
  private nextDraw = this.start + QUIET_MS;
  private isDrawn = false;
  private stage = '';
  private fraction?: number;
  private relativeGap?: number;

  begin(stage: string): void {
    this.stage = stage;
    this.fraction = undefined;
    this.relativeGap = undefined;
    this.tick();
  }

  advance(fraction: number, relativeGap = this.relativeGap): void {
    this.relativeGap = relativeGap;
    this.fraction = Math.min(1, Math.max(this.fraction ?? 0, fraction));
    this.tick();
  }

  tick(): void {
    const now = performance.now();
    if (!this.isWanted || now < this.nextDraw) return;
    this.nextDraw = now + REDRAW_MS;
    this.isDrawn = true;
    const gap =
      this.relativeGap === undefined ? '' : `, within ${(100 * this.relativeGap).toFixed(2)}% of the best`;
    const line = `${this.stage}${this.bar()} ${((now - this.start) / 1000).toFixed(1)} s${gap}`;
    // A line that wraps could not be cleared.
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }

  /** Keeps the bar moving while `work` leaves the event loop free. */
  async during<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setInterval(() => this.tick(), REDRAW_MS);
    return work.finally(() => clearInterval(timer));
  }

  clear(): void {
    if (this.isDrawn) process.stderr.write(CLEAR_LINE);
    this.isDrawn = false;
  }

  private bar(): string {
    if (this.fraction === undefined) return '';
    const filled = Math.floor(this.fraction * WIDEST_BAR);
    const percent = String(Math.floor(100 * this.fraction)).padStart(3);
    return ` ${'█'.repeat(filled)}${'░'.repeat(WIDEST_BAR - filled)} ${percent}%`;
  }
}
