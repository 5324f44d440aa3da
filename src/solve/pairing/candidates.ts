// Pairs a matrix or points on a few candidates, and adds the pairs that break the proof until none does
// (Cook and Rohe, "Computing minimum-weight perfect matchings", 1999).

import { Candidates } from '../core/candidates.js';
import { allVertices } from '../core/instance.js';
import { type CompressedRows, EdgeList, findEdge } from '../core/rows.js';
import { scattered } from '../core/sample.js';
import type { Workspace } from '../core/workspace.js';
import { findCheapest } from '../costs/cheapest.js';
import type { Costs, Pricing } from '../costs/costs.js';
import {
  type Goal,
  noSets,
  type Paired,
  type PairingDuals,
  type PairingEngine,
  type PairingOutcome,
  rayOf,
} from './instance.js';
import { Nesting } from './nesting.js';

/** The members that are not locked. */
export interface Group extends Goal {
  /** Each pair stands as a < b. A matrix and points have the mirror images too. */
  costs: Costs;
  isBanned(a: number, b: number): boolean;
  /** Whether `costs` is searched in trees, so that pricing a part of the members takes time only for that part. */
  isSearched: boolean;
}

/** Up to this many members, listing all pairs is quicker than rounds of pricing. */
const MOST_LISTED = 96;
/** The candidates that each member brings in. More slow the solve; fewer need more rounds. */
const [FIRST_CANDIDATES, CANDIDATES_PER_ROUND] = [12, 4];
/** Points are priced in two halves once a member has about this many pairs that only their sets keep from being broken. */
const MOST_EXCUSED = 100;
/** Rounding leaves less than this share of the duals' sizes in a reduced cost. */
const ROUNDING = 2 ** -42;
/** Lowering the duals may widen the gap by this share of what is paid, which is under half the tolerance. */
const SPARE_GAP = 2 ** -31;

export function pairGroup(group: Group, engine: PairingEngine, space: Workspace): PairingOutcome {
  const { costs, penalty, size } = group;
  const count = penalty.length;
  if (!costs.isDense) return engine(costs.toEdges(space), group, space);
  const candidates = new Candidates(costs, space);
  const pricer = new Pricer(group, candidates, space);
  // The nearest pairs may leave clusters of odd size, so a chain through all members is added to them.
  const reach = count <= MOST_LISTED ? count : 1;
  for (let a = 0; a < count; a++) for (let b = a + 1; b < count && b <= a + reach; b++) pricer.add(a, b);
  if (count <= MOST_LISTED) return engine(pricer.found.byRow(count, count), group, space);

  // Where nearly everyone is paired, nearly all penalties are saved whatever the pairs are.
  const duals = size === 'full' || size === 'maximum' ? new Float64Array(count) : penalty;
  pricer.addCheapest({ duals, sizeDual: 0, sets: noSets(count) }, 'any', FIRST_CANDIDATES);
  const found = candidates.solve(
    () => engine(candidates.edges, group, space),
    (found, growth) => {
      const each = Math.min(count, CANDIDATES_PER_ROUND * growth);
      if (found.barrier && pricer.addCheapest(rayOf(found.barrier, 2), 'ray', each) > 0) return;
      if (found.status === 'optimal') pricer.addCheapest(lowered(found, group, 1 / 2), 'broken', each);
    },
  );
  return found.status === 'optimal' ? lowered(found, group, 1) : found;
}

/**
 * Among equal members, most pairs have a reduced cost of 0 but for rounding. Pricing would add them all, and the
 * checker would sum them all exactly. Duals that are a little lower lift them clear of 0. `share` of that is applied.
 */
function lowered(found: Paired, { costs, penalty }: Group, share: number): Paired {
  const { mates, duals, sizeDual, sets } = found;
  const isUnrounded = (dual: number): boolean => Number.isInteger(1024 * dual);
  if (isUnrounded(sizeDual) && duals.every(isUnrounded) && sets.duals.every(isUnrounded)) return found;
  const charges = Array.from(mates, (mate, a) =>
    mate < 0 ? penalty[a] : mate > a ? costs.costOf(a, mate) : 0,
  );
  const paid = charges.reduce((sum, charge) => sum + Math.abs(charge), 0);
  const { held } = new Nesting(sets);
  const errors = duals.map((dual, a) => ROUNDING * (Math.abs(dual) + Math.abs(sizeDual) + held[a]));
  const scale = share * Math.min(1, (SPARE_GAP * paid) / errors.reduce((sum, error) => sum + error, 0));
  return scale > 0 ? { ...found, duals: duals.map((dual, a) => dual - scale * errors[a]) } : found;
}

/** What one pass of pricing looks for. */
interface Search extends PairingDuals {
  nesting: Nesting;
  wants: Pricing['wants'];
  /** How many pairs a member may bring in. */
  each: number;
}

/** `findCheapest` knows one dual for each member. The duals of the sets reach it as a surcharge on each pair. */
class Pricer {
  /** The pairs that are not yet among the candidates. */
  readonly found: EdgeList;
  private readonly group: Group;
  private readonly candidates: Candidates;
  private readonly space: Workspace;

  constructor(group: Group, candidates: Candidates, space: Workspace) {
    this.group = group;
    this.candidates = candidates;
    this.space = space;
    this.found = new EdgeList(space);
  }

  add(a: number, b: number): void {
    const cost = this.group.isBanned(a, b) ? Number.NaN : this.group.costs.costOf(a, b);
    if (!Number.isNaN(cost)) this.found.add(a, b, cost);
  }

  /** Gives the number of new candidates. */
  addCheapest(duals: PairingDuals, wants: Search['wants'], each: number): number {
    const search = { ...duals, nesting: new Nesting(duals.sets), wants, each };
    const { order } = search.nesting;
    if (this.group.isSearched) this.priceWithin(search, order);
    else {
      const everyone = allVertices(order.length);
      const shared = search.nesting.between(order[0], order[order.length - 1]);
      this.price(search, this.group.costs, everyone, everyone, () => shared);
    }
    const added = this.candidates.add(this.found);
    this.found.length = 0;
    return added;
  }

  /**
   * Inside a set with a large dual, every pair would look broken to the tree. So the members are cut in two at a pivot.
   * A pair across the cut is in those sets that both its ends share with the pivot, which is known from the end that
   * shares fewer. Each half takes its turn to be that end.
   */
  private priceWithin(search: Search, members: number[]): void {
    const { nesting } = search;
    const { costs } = this.group;
    const shared = nesting.between(members[0], members[members.length - 1]);
    if (!this.hasManyExcused(search, members, shared)) {
      this.price(search, costs.among(members, members), members, members, () => shared);
      return;
    }
    const middle = members.length >> 1;
    const [left, right] = [members.slice(0, middle), members.slice(middle)];
    const withPivot = (member: number): number => nesting.between(member, members[middle]);
    this.price(search, costs.among(left, right), left, right, withPivot);
    this.price(search, costs.among(right, left), right, left, withPivot);
    this.priceWithin(search, left);
    this.priceWithin(search, right);
  }

  /** Estimates whether a member has many pairs that only the duals of sets keep from being broken, from one pair of each. */
  private hasManyExcused(
    { duals, sizeDual, nesting, wants }: Search,
    members: number[],
    shared: number,
  ): boolean {
    let excused = 0;
    for (let at = 0; at < members.length && excused <= MOST_EXCUSED; at++) {
      const [a, b] = [members[at], members[scattered(at, members.length)]];
      const cost = this.group.costs.costOf(a, b) * +(wants !== 'ray');
      if (cost - duals[a] - duals[b] - sizeDual + shared < 0) excused += +(nesting.between(a, b) > shared);
    }
    this.space.visit(members.length);
    return excused > MOST_EXCUSED;
  }

  /** Searches `costs`, which are those of `rows` and `cols`, for pairs whose sets add up to at least `sharedBy` their row. */
  private price(
    { duals, sizeDual, nesting, wants, each }: Search,
    costs: Costs,
    rows: number[],
    cols: number[],
    sharedBy: (member: number) => number,
  ): void {
    const { group, found } = this;
    const known: CompressedRows = this.candidates.edges;
    const shared = Float64Array.from(rows, sharedBy);
    const surcharge = (row: number, col: number): number => {
      const a = Math.min(rows[row], cols[col]);
      const b = Math.max(rows[row], cols[col]);
      const extra = nesting.between(a, b) - shared[row];
      return a === b || extra < 0 || findEdge(known, a, b) >= 0 || group.isBanned(a, b) ? Infinity : extra;
    };
    const rowDuals = shared.map((amount, row) => duals[rows[row]] - amount);
    const colDuals = Float64Array.from(cols, (member) => duals[member]);
    const counts = { rows: new Int32Array(rows.length).fill(each) };
    const first = found.length;
    findCheapest(
      costs,
      { duals: { rowDuals, colDuals, sizeDual }, surcharge, wants, counts },
      found,
      this.space,
    );
    for (let at = first; at < found.length; at++) {
      const [a, b] = [rows[found.rows[at]], cols[found.cols[at]]];
      found.rows[at] = Math.min(a, b);
      found.cols[at] = Math.max(a, b);
    }
  }
}
