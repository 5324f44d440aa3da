// The cheapest set of items whose demand lies in a range.
//
// The items are first taken by cost per unit of demand, up to the one that breaks the range (Dantzig 1957). Its ratio
// prices the demand, and gives a bound. An item whose cost is far from its price is then settled (Dembo and Hammer
// 1980), and dynamic programming over the loads decides the few that are left.

/**
 * A large knapsack is first solved on this many items each side of the break. That set is often the best, or settles
 * most items.
 */
const CORE = 8;

export class Knapsack {
  /** The caller fills these. Every demand is above 0. */
  count = 0;
  readonly ids: Int32Array;
  readonly costs: Float64Array;
  readonly demands: Float64Array;
  /** A solve moves the items that it takes to the front, and says how many they are. */
  taken = 0;
  /** The share of the next item that a fractional solve takes. */
  share = 0;
  /** The cost per unit of demand at which the fractional solve is indifferent. */
  price = 0;
  /** Cells of the table that were filled, for the caller to count. */
  cells = 0;
  private load = 0;
  private table = new Float64Array(0);
  private choices = new Uint8Array(0);

  constructor(mostItems: number) {
    this.ids = new Int32Array(mostItems);
    this.costs = new Float64Array(mostItems);
    this.demands = new Float64Array(mostItems);
  }

  /** Lets an item be taken in part. Gives Infinity if the items cannot reach `least`. */
  solveFractional(least: number, most: number): number {
    const { costs, demands } = this;
    let gainers = 0;
    let load = 0;
    for (let at = 0; at < this.count; at++) {
      if (!(costs[at] < 0)) continue;
      load += demands[at];
      if (at !== gainers) this.swap(at, gainers);
      gainers++;
    }
    this.taken = gainers;
    this.load = load;
    this.share = this.price = 0;
    if (load >= least && load <= most) return this.sumOfFirst(gainers);
    const target = load > most ? most : least;
    if (load > most) this.fill(0, gainers, 0, target);
    else this.fill(gainers, this.count, load, target);
    const next = this.taken;
    if (next < this.count) {
      this.price = costs[next] / demands[next];
      this.share = (target - this.load) / demands[next];
    } else if (this.load < target) return Infinity;
    else for (let at = 0; at < next; at++) this.price = Math.max(this.price, costs[at] / demands[at]);
    return this.sumOfFirst(next) + this.price * (target - this.load);
  }

  /** Takes whole items, whose demands are multiples of `unit`. Gives Infinity if no set is in the range. */
  solve(low: number, high: number, unit: number): number {
    const least = unit * Math.ceil(low / unit);
    const most = unit * Math.floor(high / unit);
    if (least > most) return Infinity;
    const bound = this.solveFractional(least, most);
    if (this.share === 0 || bound === Infinity) return bound;
    this.share = 0;
    const { costs, demands, price } = this;
    const rounding = 1e-13 * Math.abs(bound);
    let known = this.greedyCost(least, most);
    const [from, to] = [Math.max(0, this.taken - CORE), Math.min(this.count, this.taken + CORE)];
    if (this.count > 4 * CORE && known - bound > rounding) {
      let fixed = 0;
      for (let at = 0; at < from; at++) fixed += demands[at];
      const ofCore = this.solveByTable(from, to, (least - fixed) / unit, (most - fixed) / unit, unit);
      if (ofCore - bound <= rounding) return bound;
      known = Math.min(known, ofCore);
    }
    const gap = (known - bound) * (1 + 1e-9) + rounding;
    let [first, end, load] = [0, this.count, 0];
    for (let at = 0; at < end; ) {
      const reduced = costs[at] - price * demands[at];
      if (reduced > gap) this.swap(at, --end);
      else if (reduced < -gap) {
        load += demands[at];
        this.swap(at++, first++);
      } else at++;
    }
    return this.solveByTable(first, end, (least - load) / unit, (most - load) / unit, unit);
  }

  /** Takes the items from `from` up to `to` by rising ratio, for as long as the load stays within `target`. */
  private fill(from: number, to: number, startLoad: number, target: number): void {
    const { costs, demands } = this;
    let [first, end, load] = [from, to, startLoad];
    // This is quickselect with three parts, as many ratios may be equal.
    while (first < end) {
      const middle = (first + end) >> 1;
      const pivot = costs[middle] / demands[middle];
      let below = first;
      let above = end;
      let demandBelow = 0;
      for (let at = first; at < above; ) {
        const ratio = costs[at] / demands[at];
        if (ratio > pivot) this.swap(at, --above);
        else if (ratio < pivot) {
          demandBelow += demands[at];
          this.swap(at++, below++);
        } else at++;
      }
      if (load + demandBelow > target) {
        end = below;
        continue;
      }
      load += demandBelow;
      for (first = below; first < above && load + demands[first] <= target; first++) load += demands[first];
      if (first < above) break;
    }
    this.taken = first;
    this.load = load;
  }

  /** The cost of some whole set near the fractional one, or Infinity. */
  private greedyCost(least: number, most: number): number {
    const { costs, demands } = this;
    let { load } = this;
    let cost = this.sumOfFirst(this.taken);
    for (let at = this.taken; at < this.count; at++) {
      if (load + demands[at] > most || (load >= least && costs[at] >= 0)) continue;
      load += demands[at];
      cost += costs[at];
    }
    return load >= least ? cost : Infinity;
  }

  /** The items before `first` are taken, and those from `end` on are not. The range is in units. */
  private solveByTable(first: number, end: number, least: number, most: number, unit: number): number {
    const { costs, demands } = this;
    let all = 0;
    for (let at = first; at < end; at++) all += demands[at] / unit;
    const width = (Math.min(most, all) + 1) | 0;
    if (width <= Math.max(0, least)) return Infinity;
    const cells = width * (end - first);
    if (this.table.length < width) this.table = new Float64Array(2 * width);
    if (this.choices.length < cells) this.choices = new Uint8Array(2 * cells);
    const { table, choices } = this;
    table.fill(Infinity, 1, width);
    table[0] = 0;
    choices.fill(0, 0, cells);
    this.cells += cells;
    for (let at = first, reached = 0; at < end; at++) {
      const step = Math.min(width, demands[at] / unit) | 0;
      const cost = costs[at];
      const line = (at - first) * width;
      reached = Math.min(width - 1, reached + step);
      for (let load = reached; load >= step; load--) {
        const sum = table[load - step] + cost;
        if (sum < table[load]) {
          table[load] = sum;
          choices[line + load] = 1;
        }
      }
    }
    let load = Math.max(0, least) | 0;
    for (let other = load + 1; other < width; other++) if (table[other] < table[load]) load = other;
    if (table[load] === Infinity) return Infinity;
    this.taken = end;
    for (let at = end - 1; at >= first; at--) {
      if (choices[(at - first) * width + load]) load -= demands[at] / unit;
      else this.swap(at, --this.taken);
    }
    return this.sumOfFirst(this.taken);
  }

  private sumOfFirst(count: number): number {
    let sum = 0;
    for (let at = 0; at < count; at++) sum += this.costs[at];
    return sum;
  }

  /** Moves the items whose demand is above `most` out of the count. */
  dropAbove(most: number): void {
    for (let at = this.count - 1; at >= 0; at--) if (this.demands[at] > most) this.swap(at, --this.count);
  }

  private swap(a: number, b: number): void {
    const { ids, costs, demands } = this;
    const id = ids[a];
    const cost = costs[a];
    const demand = demands[a];
    ids[a] = ids[b];
    costs[a] = costs[b];
    demands[a] = demands[b];
    ids[b] = id;
    costs[b] = cost;
    demands[b] = demand;
  }
}
