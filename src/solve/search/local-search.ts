// Finds good solutions near the relaxation's. Rules may be broken on the way, at a fine. A rule that stays broken gets
// a higher fine, and all fines fall once none is, so the search moves along the edge of what is allowed. A move shifts
// one row to another column. The fines follow Yagiura, Ibaraki and Glover (2004).
import type { Workspace } from '../core/workspace.js';
import { chargeOf, type Model } from './model.js';

/** A row moves only among its best pairs, of which it gets this many more than it may have. The runs take these in turn. */
const SPARE_CANDIDATES = [5, 2, 3, 2];
/**
 * At each local optimum, the fine of a broken rule rises by up to this factor. The search hurries until it has a
 * solution, and when the last one is long past.
 */
const RISE = { careful: 1.25, hurried: 1.6 };
/** After a solution, all fines fall by about this factor. */
const FALL = 0.85;
const NONE = -1;

/** What the relaxation says of each pair. */
export interface Guide {
  /** How much of the pair it uses, on average. */
  usage: Float32Array;
  /** The lower it is, the better the pair looks. */
  reducedCost(pair: number): number;
  /** For each column, what a thousandth of its demand is worth. */
  prices: Float64Array;
}

export class LocalSearch {
  private readonly model: Model;
  private readonly space: Workspace;
  /** The usual difference between the costs of a row's pairs, and the usual demand. */
  private readonly spread: number;
  private readonly usualDemand: number;
  private readonly isUsed: Uint8Array;
  private readonly colLoads: Float64Array;
  /** For each column, its pairs. */
  private readonly members: number[][];
  private readonly colFines: Float64Array;
  private readonly linkLoads: Int32Array;
  private readonly linkFines: Float64Array;
  /** When each column last changed and each row was last looked at, in moves. */
  private readonly changedAt: Float64Array;
  private readonly seenAt: Float64Array;
  private candidates: number[][] = [];
  private prices: Float64Array = new Float64Array(0);
  private runs = 0;
  private clock = 0;
  private random = 1;
  private tries = 0;

  constructor(model: Model, spread: number, space: Workspace) {
    const { rows, columns, links, demands } = model;
    this.model = model;
    this.space = space;
    this.spread = spread;
    this.usualDemand = demands.reduce((sum, demand) => sum + demand, 0) / demands.length || 1;
    this.isUsed = new Uint8Array(rows.length);
    this.colLoads = new Float64Array(columns.length);
    this.members = columns.map(() => []);
    this.colFines = new Float64Array(columns.length);
    this.changedAt = new Float64Array(columns.length);
    this.linkLoads = new Int32Array(links.length);
    this.linkFines = new Float64Array(links.length);
    this.seenAt = new Float64Array(model.sizeLink);
  }

  /** Offers each local optimum that keeps the rules, until `offer` returns true or about `optima` have passed. */
  run(guide: Guide, optima: number, offer: (places: Int32Array) => boolean): void {
    this.runs++;
    this.start(guide);
    // The more columns there are, the longer it may take until none is broken.
    const longestWait = optima + this.members.length;
    for (let left = optima, waited = 0, hasSolution = false; waited < longestWait; left--, waited++) {
      while (this.sweep());
      if (this.raiseFines(hasSolution && waited < optima / 4 ? RISE.careful : RISE.hurried)) continue;
      if (offer(Int32Array.from(this.members.flat()))) return;
      if (!hasSolution) left = Math.max(left, optima / 2);
      if (left <= 0) return;
      [waited, hasSolution] = [0, true];
      this.lowerFines();
    }
  }

  private start({ usage, reducedCost, prices }: Guide): void {
    const { links, rowStarts, rowPairs, isLocked, demands, columns, cols, weight, sizeLink } = this.model;
    for (const pair of this.members.flat()) this.flip(pair);
    this.prices = prices.map(Math.abs);
    const meanPrice = this.prices.reduce((sum, price) => sum + price, 0) / prices.length;
    const unitFine = weight > 0 ? this.spread / this.usualDemand / 20 : meanPrice || 1;
    for (const [col, price] of this.prices.entries()) this.colFines[col] = price + unitFine;
    this.linkFines.fill(40 * unitFine * this.usualDemand);
    // Where columns are alike, each row is to get other candidates.
    const noise = 1e-3 * unitFine * this.usualDemand;
    this.candidates = links.slice(0, sizeLink).map(({ least, most }, row) => {
      const ranked: { pair: number; rank: number }[] = [];
      const room = Math.min(most, columns.length) + SPARE_CANDIDATES[this.runs % SPARE_CANDIDATES.length];
      let [used, locks] = [0, 0];
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
        const pair = rowPairs[at];
        used += usage[pair];
        if (isLocked[pair]) this.flip(pair);
        locks += isLocked[pair];
        if (isLocked[pair] || demands[pair] > columns[cols[pair]].most) continue;
        const rank =
          usage[pair] > 0.02
            ? -Number.MAX_VALUE * usage[pair] * (0.5 + this.draw() / 4)
            : reducedCost(pair) + noise * this.draw();
        if (ranked.length === room && !(rank < ranked[room - 1].rank)) continue;
        const place = ranked.findLastIndex((other) => other.rank <= rank) + 1;
        ranked.splice(place, 0, { pair, rank });
        ranked.length = Math.min(room, ranked.length);
      }
      const wanted = Math.max(least, Math.min(most, Math.round(used))) - locks;
      for (const { pair } of ranked.slice(0, Math.max(0, wanted))) this.flip(pair);
      this.space.visit(4 * (rowStarts[row + 1] - rowStarts[row]) + 40);
      return ranked.map(({ pair }) => pair);
    });
    this.changedAt.fill(++this.clock);
  }

  /** Makes each move that it finds to pay, and tells whether there was one. */
  private sweep(): boolean {
    const { clock, seenAt } = this;
    const first = Math.floor(this.draw() * seenAt.length);
    for (let turn = 0; turn < seenAt.length; turn++) {
      const row = (first + turn) % seenAt.length;
      const since = seenAt[row];
      seenAt[row] = this.clock;
      this.improveRow(row, since);
      this.space.visit(12 + 8 * this.tries);
      this.tries = 0;
    }
    return this.clock > clock;
  }

  private improveRow(row: number, since: number): void {
    const { cols, links } = this.model;
    const { isUsed, changedAt } = this;
    const own = this.candidates[row];
    const { least, most } = links[row];
    const load = this.linkLoads[row];
    for (const out of own) {
      if (!isUsed[out]) {
        if (load < most && this.tryMove(NONE, out)) return;
        continue;
      }
      if (load > least && this.tryMove(out, NONE)) return;
      for (const into of own)
        if (
          !isUsed[into] &&
          Math.max(changedAt[cols[out]], changedAt[cols[into]]) > since &&
          this.tryMove(out, into)
        )
          return;
    }
  }

  /** Replaces one pair of a row by another, either of which may be NONE, if that pays. */
  private tryMove(out: number, into: number): boolean {
    const scale = this.model.weight > 0 ? this.spread : this.colFines[0] * this.usualDemand;
    if (!(this.changeOf(out, into) < -1e-9 * scale)) return false;
    this.clock++;
    for (const pair of [out, into]) {
      if (pair === NONE) continue;
      this.flip(pair);
      this.changedAt[this.model.cols[pair]] = this.clock;
    }
    return true;
  }

  /** What the move adds to the cost and the fines. */
  private changeOf(out: number, into: number): number {
    const { rows, cols, memberships, sizeLink, openLink } = this.model;
    let change = 0;
    let opened = 0;
    this.tries++;
    if (out !== NONE) {
      change += this.colChange(out, -1);
      if (this.members[cols[out]].length === 1) opened--;
    }
    if (into !== NONE) {
      change += this.colChange(into, 1);
      if (this.members[cols[into]].length === 0) opened++;
    }
    if (opened !== 0) change += this.linkChange(openLink, opened);
    if (out === NONE || into === NONE) {
      const step = out === NONE ? 1 : -1;
      change += this.linkChange(rows[Math.max(out, into)], step) + this.linkChange(sizeLink, step);
    }
    for (let kind = 0; kind < memberships.length; kind++) {
      const from = out === NONE ? NONE : memberships[kind][out];
      const to = into === NONE ? NONE : memberships[kind][into];
      if (from !== to)
        change += (from < 0 ? 0 : this.linkChange(from, -1)) + (to < 0 ? 0 : this.linkChange(to, 1));
    }
    return change;
  }

  private colChange(pair: number, step: number): number {
    const { cols, demands, costs, weight, columns } = this.model;
    const col = cols[pair];
    const load = this.colLoads[col];
    const count = this.members[col].length;
    const breach =
      this.breachOf(col, load + step * demands[pair], count + step) - this.breachOf(col, load, count);
    // Where only feasibility counts, using little of the scarce columns still leads the right way.
    if (weight === 0) return this.colFines[col] * breach + 0.5 * step * this.prices[col] * demands[pair];
    const opening = count + Math.min(0, step) === 0 ? columns[col].openCost : 0;
    return this.colFines[col] * breach + step * (costs[pair] + opening);
  }

  /** How far a column's demand is from one that it may have. */
  private breachOf(col: number, load: number, count: number): number {
    const { least, most, mayClose } = this.model.columns[col];
    if (load > most) return load - most;
    if (load >= least || (mayClose && count === 0)) return 0;
    return mayClose ? Math.min(least - load, load + count) : least - load;
  }

  private linkChange(at: number, step: number): number {
    const link = this.model.links[at];
    const before = this.linkLoads[at];
    const after = before + step;
    const breach =
      Math.max(0, link.least - after, after - link.most) -
      Math.max(0, link.least - before, before - link.most);
    const charge = link.penalty === 0 && !link.steps ? 0 : chargeOf(link, after) - chargeOf(link, before);
    return this.linkFines[at] * breach + this.model.weight * charge;
  }

  private flip(pair: number): void {
    const { rows, cols, demands, memberships, sizeLink, openLink } = this.model;
    const { linkLoads } = this;
    const members = this.members[cols[pair]];
    const step = this.isUsed[pair] ? -1 : 1;
    linkLoads[openLink] -= +(members.length > 0);
    if (step > 0) members.push(pair);
    else {
      members[members.lastIndexOf(pair)] = members[members.length - 1];
      members.pop();
    }
    linkLoads[openLink] += +(members.length > 0);
    this.isUsed[pair] += step;
    this.colLoads[cols[pair]] += step * demands[pair];
    linkLoads[rows[pair]] += step;
    linkLoads[sizeLink] += step;
    for (const linkOf of memberships) if (linkOf[pair] >= 0) linkLoads[linkOf[pair]] += step;
  }

  /** Tells whether any rule is broken. */
  private raiseFines(rise: number): boolean {
    const { links, sizeLink } = this.model;
    const highest = 1e100;
    let isBroken = false;
    this.clock++;
    for (let col = 0; col < this.colFines.length; col++) {
      if (this.breachOf(col, this.colLoads[col], this.members[col].length) === 0) continue;
      this.colFines[col] = Math.min(highest, this.colFines[col] * rise ** this.draw());
      this.changedAt[col] = this.clock;
      isBroken = true;
    }
    for (let at = 0; at < links.length; at++) {
      if (this.linkLoads[at] >= links[at].least && this.linkLoads[at] <= links[at].most) continue;
      this.linkFines[at] = Math.min(highest, this.linkFines[at] * rise ** (2 * this.draw()));
      if (at >= sizeLink) this.changedAt.fill(this.clock);
      isBroken = true;
    }
    this.space.visit(links.length + this.colFines.length);
    return isBroken;
  }

  private lowerFines(): void {
    for (const fines of [this.colFines, this.linkFines])
      for (let at = 0; at < fines.length; at++) fines[at] *= FALL ** (2 * this.draw());
    this.changedAt.fill(++this.clock);
  }

  /** A fixed stream of numbers from 0 up to 1, so that a problem always gets the same answer. */
  private draw(): number {
    this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
    return (this.random >>> 8) / 2 ** 24;
  }
}
