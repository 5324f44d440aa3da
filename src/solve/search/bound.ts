// The bound of docs/certificate.md at given duals, within the branches that are taken. The links are priced, and each
// column then picks its own best set of pairs (Lagrangian relaxation; Fisher, Jaikumar and Van Wassenhove 1986).
import type { Workspace } from '../core/workspace.js';
import type { Concave } from './ascent.js';
import { Knapsack } from './knapsack.js';
import { chargeOf, type Model, ONE, savingOf } from './model.js';

export const [FREE, TAKEN, BARRED] = [0, 1, 2];

/** The tables of one leaf have at most this many cells, shared among the columns. A column past its share is priced. */
const MOST_CELLS = 20_000_000;
/** A column that could ever need a larger table than this is always priced. Checkers take no more cells. */
const LARGEST_TABLE = { loads: 1_000_000, cells: 200_000_000 };
const [NO_TABLE, SMALL_TABLE, LARGE_TABLE] = [0, 1, 2];

const sumOfSizes = (amounts: Float64Array): number =>
  amounts.reduce((sum, amount) => sum + Math.abs(amount), 0);

/** A branch decides whether a pair is used, or if `pair` is −1, whether a column is open. */
export interface Branch {
  pair: number;
  col: number;
}

export class Bound implements Concave {
  readonly pairStates: Uint8Array;
  readonly colStates: Uint8Array;
  /** For each link: the load that it would like at its dual, less the load that the columns give it. */
  readonly gradient: Float64Array;
  /** The pairs that the columns picked in the last evaluation, and how much of each. */
  readonly picks: Int32Array;
  readonly shares: Float32Array;
  pickCount = 0;
  /** Whether those pairs keep every link within its range. */
  keepsLinks = false;
  /** For each column: its term if it is open, whether it is, and the price of a thousandth of its demand. */
  readonly openTerms: Float64Array;
  readonly isOpen: Uint8Array;
  readonly prices: Float64Array;
  /** A column has 1 here if its term comes from its price, and not from a knapsack. */
  readonly isPriced: Uint8Array;
  /** A ray may have only whole prices. */
  roundsPrices = false;
  private readonly model: Model;
  private readonly space: Workspace;
  private readonly knapsack: Knapsack;
  private readonly rowsTaken: Int32Array;
  /** The rows' duals plus the size's. It is −∞ for a row that is full, as its other pairs are then out. */
  private readonly rowOffers: Float64Array;
  private readonly loads: Float64Array;
  /** For each column: the demand of all its pairs, and the kind of table that a checker needs for it. */
  private readonly colDemands: Float64Array;
  private readonly tables: Uint8Array;
  private readonly rounding: number;
  /** The sum of the sizes of all costs and charges, and a number above that and all the duals' terms. */
  private readonly amounts: number;
  private outweighing = 0;
  private magnitude = 0;

  constructor(model: Model, space: Workspace) {
    const { rows, links, columns, sizeLink: rowCount, colStarts } = model;
    const longest = columns.reduce((most, _, col) => Math.max(most, colStarts[col + 1] - colStarts[col]), 0);
    this.model = model;
    this.space = space;
    this.knapsack = new Knapsack(longest);
    this.pairStates = model.isLocked.slice();
    this.colStates = new Uint8Array(columns.length);
    this.gradient = new Float64Array(links.length);
    this.loads = new Float64Array(links.length);
    this.picks = new Int32Array(rows.length);
    this.shares = new Float32Array(rows.length);
    this.openTerms = new Float64Array(columns.length);
    this.prices = new Float64Array(columns.length);
    this.isOpen = new Uint8Array(columns.length);
    this.isPriced = new Uint8Array(columns.length);
    this.rowOffers = new Float64Array(rowCount);
    this.rowsTaken = new Int32Array(rowCount);
    for (let at = 0; at < rows.length; at++) this.rowsTaken[rows[at]] += model.isLocked[at];
    this.colDemands = new Float64Array(columns.length);
    this.tables = Uint8Array.from(columns, ({ most, unit }, col) => {
      const demands = model.demands.subarray(colStarts[col], colStarts[col + 1]);
      this.colDemands[col] = demands.reduce((sum, demand) => sum + demand, 0);
      if (demands.every((demand) => demand === unit || demand === 0)) return NO_TABLE;
      const loads = Math.min(most, this.colDemands[col]) / unit;
      return loads <= LARGEST_TABLE.loads && loads * demands.length <= LARGEST_TABLE.cells
        ? SMALL_TABLE
        : LARGE_TABLE;
    });
    const charges = [...columns.map(({ openCost }) => openCost), ...links.map((link) => chargeOf(link, 0))];
    this.amounts = sumOfSizes(model.costs) + sumOfSizes(Float64Array.from(charges));
    // This is twice what a checker in float64 takes off for its own rounding.
    this.rounding = 2 ** -51 * (16 + model.memberships.length + longest);
  }

  settle({ pair, col }: Branch, state: number): void {
    if (pair < 0) this.colStates[col] = state;
    else {
      this.rowsTaken[this.model.rows[pair]] += +(state === TAKEN) - +(this.pairStates[pair] === TAKEN);
      this.pairStates[pair] = state;
    }
  }

  isFull(row: number): boolean {
    return this.rowsTaken[row] === this.model.links[row].most;
  }

  /** Whether the pair may still go either way. */
  isUndecided(pair: number): boolean {
    const { rows, cols } = this.model;
    return (
      this.pairStates[pair] === FREE && this.colStates[cols[pair]] !== BARRED && !this.isFull(rows[pair])
    );
  }

  /** The pair's cost less the duals of all its links but its row. */
  costBesideRow(pair: number, duals: Float64Array): number {
    const { weight, costs, memberships, sizeLink } = this.model;
    let cost = weight * costs[pair] - duals[sizeLink];
    for (const linkOf of memberships) if (linkOf[pair] >= 0) cost -= duals[linkOf[pair]];
    return cost;
  }

  /** Gives the bound at these duals. It is Infinity if some column can neither close nor have a set of pairs. */
  evaluate(duals: Float64Array): number {
    const { columns, constant, weight, sizeLink, openLink, rows, memberships } = this.model;
    const { loads, picks, shares } = this;
    for (let row = 0; row < sizeLink; row++)
      this.rowOffers[row] = this.isFull(row) ? -Infinity : duals[row] + duals[sizeLink];
    if (this.tables.includes(LARGE_TABLE))
      this.outweighing = 1 + 2 * weight * this.amounts + 2 * columns.length * sumOfSizes(duals);
    let bound = weight * constant;
    this.magnitude = bound;
    this.pickCount = 0;
    loads.fill(0);
    for (let col = 0; col < columns.length; col++) {
      bound += this.columnTerm(col, duals);
      loads[openLink] += this.isOpen[col];
    }
    for (let at = 0; at < this.pickCount; at++) {
      const pair = picks[at];
      loads[rows[pair]] += shares[at];
      loads[sizeLink] += shares[at];
      for (const linkOf of memberships) if (linkOf[pair] >= 0) loads[linkOf[pair]] += shares[at];
    }
    bound += this.linkTerms(duals);
    this.space.visit(rows.length + 4 * (loads.length + this.pickCount) + this.knapsack.cells / 2);
    this.knapsack.cells = 0;
    return bound === Infinity ? bound : bound - this.rounding * this.magnitude;
  }

  /** For each link in the last evaluation: 1 if it has too few pairs, −1 if too many, and else 0. */
  breaches(): Float64Array {
    const { links, sizeLink } = this.model;
    return this.loads.map((load, at) =>
      at < sizeLink && this.isFull(at) ? 0 : +(load < links[at].least) - +(load > links[at].most),
    );
  }

  /** Keeps a step of the duals within their ranges. A dual stops at its link's penalty, where the bound has a kink. */
  project(duals: Float64Array, before: Float64Array): void {
    const { links, weight } = this.model;
    for (let at = 0; at < links.length; at++) {
      const link = links[at];
      if (link.least === link.most) continue;
      const kink = weight * savingOf(link, link.least);
      const passes = (duals[at] - kink) * (before[at] - kink) < 0;
      if (passes || (link.least === 0 && duals[at] > kink) || (link.most === Infinity && duals[at] < 0))
        duals[at] = kink;
    }
  }

  private linkTerms(duals: Float64Array): number {
    const { links, weight, sizeLink } = this.model;
    const { loads, gradient } = this;
    let sum = 0;
    this.keepsLinks = true;
    for (let at = 0; at < links.length; at++) {
      const link = links[at];
      const dual = duals[at];
      gradient[at] = 0;
      if (at < sizeLink && this.rowOffers[at] === -Infinity) continue;
      if (loads[at] < link.least || loads[at] > link.most) this.keepsLinks = false;
      // Among the loads that are best for the link, this is the one nearest to what it has.
      let wanted = link.least;
      while (wanted < link.most) {
        const gain = weight * savingOf(link, wanted) - dual;
        const end = link.steps && wanted < link.steps.length ? wanted + 1 : link.most;
        if (gain < 0 || (gain === 0 && wanted >= loads[at])) break;
        wanted = gain > 0 ? end : Math.min(end, Math.ceil(loads[at]));
      }
      const charge = wanted < link.most ? weight * chargeOf(link, wanted) : 0;
      const isLevel =
        wanted > link.least &&
        wanted - loads[at] < 1 &&
        wanted > loads[at] &&
        weight * savingOf(link, wanted - 1) === dual;
      gradient[at] = isLevel ? 0 : wanted - loads[at];
      sum += dual * wanted + charge;
      this.magnitude += Math.abs(dual) * (wanted + loads[at]) + Math.abs(charge);
    }
    return sum;
  }

  private columnTerm(col: number, duals: Float64Array): number {
    const { columns, colStarts, rows, costs, demands, weight, memberships, openLink } = this.model;
    const { knapsack, pairStates, rowOffers } = this;
    const column = columns[col];
    const firstPick = this.pickCount;
    const needsAll = column.least > 0;
    let term = weight * column.openCost - duals[openLink];
    let demand = 0;
    let hasTaken = false;
    let count = 0;
    for (let pair = colStarts[col], end = colStarts[col + 1]; pair < end; pair++) {
      let cost = weight * costs[pair] - rowOffers[rows[pair]];
      if (memberships.length > 0)
        for (const linkOf of memberships) if (linkOf[pair] >= 0) cost -= duals[linkOf[pair]];
      if (pairStates[pair] !== FREE) {
        if (pairStates[pair] === BARRED) continue;
        term += cost < Infinity ? cost : this.costBesideRow(pair, duals);
        demand += demands[pair];
        hasTaken = true;
        this.pick(pair, 1);
      } else if (cost < 0 || (needsAll && cost < Infinity)) {
        if (demands[pair] > 0) {
          knapsack.ids[count] = pair;
          knapsack.costs[count] = cost;
          knapsack.demands[count++] = demands[pair];
        } else if (cost < 0) {
          term += cost;
          this.pick(pair, 1);
        }
      }
    }
    knapsack.count = count;
    term += this.pack(col, column.least - demand, column.most - demand);
    const mayClose = column.mayClose && !hasTaken && this.colStates[col] !== TAKEN;
    const isEmpty = this.pickCount === firstPick;
    // A price cannot say that an open column needs a pair, but a knapsack with no pair left is quick to check.
    if (isEmpty && this.isPriced[col] && !needsAll && !this.hasUndecided(col)) this.isPriced[col] = 0;
    if (isEmpty && !this.isPriced[col] && (term < 0 || !mayClose)) term += this.pickCheapest(col, duals);
    if (this.colStates[col] === BARRED) term = Infinity;
    this.openTerms[col] = term;
    this.isOpen[col] = +!(mayClose && term >= 0);
    if (this.isOpen[col]) {
      this.magnitude += Math.abs(weight * column.openCost);
      return term;
    }
    this.pickCount = firstPick;
    return 0;
  }

  /** Solves the column's knapsack, in fractions if its table would be large. */
  private pack(col: number, least: number, most: number): number {
    const { knapsack } = this;
    const { columns, colStarts } = this.model;
    const { unit } = columns[col];
    this.isPriced[col] = this.prices[col] = 0;
    if (most < Math.max(0, least)) return Infinity;
    let all = 0;
    for (let at = 0; at < knapsack.count; at++) all += knapsack.demands[at];
    // A checker's table has the pairs of full rows too, where there is a least load to reach.
    const items = least > 0 ? colStarts[col + 1] - colStarts[col] : knapsack.count;
    const loads = Math.min(most, least > 0 ? this.colDemands[col] : all) / unit;
    const table = this.tables[col];
    let cost: number;
    if (table === NO_TABLE || (table === SMALL_TABLE && items * loads <= MOST_CELLS / columns.length)) {
      knapsack.dropAbove(most);
      cost = knapsack.solve(least, most, unit);
    } else {
      cost = knapsack.solveFractional(least, most);
      this.isPriced[col] = +(table === LARGE_TABLE || (cost < Infinity && knapsack.price !== 0));
      if (this.isPriced[col] && cost === Infinity) knapsack.price = this.shortagePrice(least - all);
      if (this.isPriced[col] && (this.roundsPrices || cost === Infinity))
        cost = this.costAtPrice(least, most);
    }
    if (cost === Infinity) return cost;
    this.prices[col] = knapsack.price;
    for (let at = 0; at < knapsack.taken; at++) this.pick(knapsack.ids[at], 1);
    if (knapsack.share > 0) this.pick(knapsack.ids[knapsack.taken], knapsack.share);
    return cost;
  }

  /** A priced column cannot say that it has no set. At this price, what it lacks outweighs all other terms. */
  private shortagePrice(lack: number): number {
    const { costs, demands, count } = this.knapsack;
    let price = this.outweighing / lack;
    for (let at = 0; at < count; at++) price = Math.max(price, costs[at] / demands[at]);
    return this.roundsPrices ? Math.ceil(ONE * price) / ONE : price;
  }

  /** Whether a checker could refuse the column's knapsack, whatever the duals are. */
  needsPrice(col: number): boolean {
    return this.tables[col] === LARGE_TABLE;
  }

  private costAtPrice(least: number, most: number): number {
    const { knapsack } = this;
    if (this.roundsPrices) knapsack.price = Math.round(ONE * knapsack.price) / ONE;
    let cost = knapsack.price * (knapsack.price < 0 ? most : least);
    for (let at = 0; at < knapsack.count; at++)
      cost += Math.min(0, knapsack.costs[at] - knapsack.price * knapsack.demands[at]);
    return cost;
  }

  private hasUndecided(col: number): boolean {
    const { colStarts } = this.model;
    for (let pair = colStarts[col]; pair < colStarts[col + 1]; pair++)
      if (this.isUndecided(pair)) return true;
    return false;
  }

  /** An open column needs a pair, even if none pays. Gives its cost, or Infinity if none fits. */
  private pickCheapest(col: number, duals: Float64Array): number {
    const { colStarts, demands, columns, rows } = this.model;
    let [cheapest, least] = [-1, Infinity];
    for (let pair = colStarts[col]; pair < colStarts[col + 1]; pair++) {
      if (!this.isUndecided(pair) || demands[pair] > columns[col].most) continue;
      const cost = this.costBesideRow(pair, duals) - duals[rows[pair]];
      if (cost < least) [cheapest, least] = [pair, cost];
    }
    if (cheapest >= 0) this.pick(cheapest, 1);
    return least;
  }

  private pick(pair: number, share: number): void {
    this.picks[this.pickCount] = pair;
    this.shares[this.pickCount++] = share;
    this.magnitude += Math.abs(this.model.weight * this.model.costs[pair]);
  }
}
