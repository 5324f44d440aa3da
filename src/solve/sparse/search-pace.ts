import type { Network } from './network.js';
import type { Shore } from './shore.js';

const WINDOWS_PER_READ = 32;
const LEAST_WINDOW_VISITS = 10_000;
/**
 * Searches get dearer as they go on, so with many left, a forecast of one read of the graph already means far
 * more. With fewer left than this the forecast is nearer the truth, and has to be higher in proportion.
 */
const MANY_SEARCHES = 2000;

/** Watches the searches, and says when the rest of them would cost more than an auction. */
export class SearchPace {
  isTooSlow = false;
  /** The median length of the latest paths that had any. */
  typicalLength = 0;
  visitsPerSearch = 0;
  private readonly network: Network;
  private lengths: number[] = [];
  private searches = 0;
  private windowStart = 0;
  /** At most how many searches the vertices from each place in the line need. */
  private needFrom = new Float64Array(0);

  constructor(network: Network) {
    this.network = network;
  }

  begin(shore: Shore, line: number[]): void {
    this.needFrom = new Float64Array(line.length + 1);
    for (let place = line.length - 1; place >= 0; place--) {
      const vertex = line[place];
      const most = Math.min(shore.maxLoad[vertex], shore.degree(vertex));
      const wanted = shore.dual[vertex] < shore.penalty[vertex] ? most : shore.minLoad[vertex];
      this.needFrom[place] = this.needFrom[place + 1] + Math.max(1, wanted - shore.load[vertex]);
    }
    this.openWindow();
  }

  /** Notes a search for the vertex at `place` in the line, and returns `isTooSlow`. */
  note(length: number, place: number): boolean {
    const { meter, extent } = this.network;
    this.searches++;
    if (length > 0) this.lengths.push(length);
    const spent = meter.visits - this.windowStart;
    if (spent < extent / WINDOWS_PER_READ + LEAST_WINDOW_VISITS) return false;
    const left = this.needFrom[place];
    this.visitsPerSearch = spent / this.searches;
    if (this.visitsPerSearch * left > (1 + MANY_SEARCHES / left) * extent) {
      const lengths = new Float64Array(this.lengths).sort();
      // Pure ties give an auction no scale, and on costs that are not round it would only blur them.
      this.typicalLength = lengths.length > 0 ? lengths[lengths.length >> 1] : 1 / this.network.resolution;
      this.isTooSlow = this.typicalLength > 0;
    }
    this.openWindow();
    return this.isTooSlow;
  }

  private openWindow(): void {
    this.lengths = [];
    this.searches = 0;
    this.windowStart = this.network.meter.visits;
  }
}
