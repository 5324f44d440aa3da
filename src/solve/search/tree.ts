// Branch and bound, the node with the lowest bound first. Every node keeps its duals, so the tree is the certificate.
import { type Engine, verticesWhere } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { NEAR } from '../engines/crossing/program.js';
import { ascend, type Effort, type Goal } from './ascent.js';
import { BARRED, Bound, type Branch, FREE, TAKEN } from './bound.js';
import { firstDuals, spreadOf } from './first-duals.js';
import { Flows } from './flows.js';
import type { LinearNodes } from './linear.js';
import { LocalSearch } from './local-search.js';
import { type Model, type Total, totalAt } from './model.js';

/** A certificate has at most this many leaves and this many duals, and its check reads at most this many pairs. */
export const MOST_LEAVES = 20_000;
const MOST_DUALS = 2_000_000;
const MOST_READS = 50_000_000;
/** A linear program takes far longer than its check, so fewer are solved. */
export const MOST_LINEAR_READS = 2_000_000;
/** Checkers take 1000 levels, and so do the readers of JSON. */
const DEEPEST = 400;
const ROOT_EFFORT: Effort = { first: 1, last: 1 / 2000, patience: 15, steps: 800 };
/** A glance is one evaluation, with no step. */
const GLANCE: Effort = { first: 1, last: 1, patience: 0, steps: 1 };
const NODE_EFFORT: Effort = { first: 1, last: 1 / 40, patience: 5, steps: 80 };
/** A short ascent guides a first solution, and that gives the longer ones their target. */
const ROOT_PASSES = [GLANCE, NODE_EFFORT, ROOT_EFFORT];
/** Dives and the local search get this much work for each unit of the tree's. */
const LOCAL_SHARE = 1;
/** A run of the local search passes this many local optima. */
const LOCAL_OPTIMA = 40;
/** Each step of a dive locks this share of the pairs that the relaxation uses. Larger problems get no dives. */
const DIVE = { share: 0.1, mostPairs: 300_000 };
/** A gap below this share of the spread of a row's costs may be closed by rounding the duals. */
const NEARLY_CLOSED = 0.1;
/** Duals of length 1 are a ray from this bound on, which leaves room to round them to integers. */
const RAY_BOUND = 1e-6;

export interface Node {
  parent: Node | undefined;
  /** What the parent's branch is here: TAKEN or BARRED. */
  state: number;
  depth: number;
  duals: Float64Array;
  bound: number;
  /** What the node would branch on. It is undefined if the node cannot branch, or need not. */
  branch?: Branch;
  yes?: Node;
  no?: Node;
}

export interface Tools {
  space: Workspace;
  solveFlow: Engine;
  linear?: LinearNodes;
}

export class Tree {
  readonly model: Model;
  readonly bound: Bound;
  readonly root: Node;
  /** The best solution so far. */
  best: (Total & { places: Int32Array }) | undefined;
  leafCount = 1;
  private readonly space: Workspace;
  private readonly linear: LinearNodes | undefined;
  private readonly flows: Flows | undefined;
  private readonly localSearch: LocalSearch;
  private readonly spread: number;
  /** The leaves that do not yet rule out a better solution. */
  private open: Node[];
  private current: Node;
  /** How much the last ascent used each pair and each column, on average, with its later steps counting more. */
  private readonly usage: Float32Array;
  private readonly openness: Float64Array;
  private rootPasses = 0;
  private localVisits = 0;
  private boundVisits = 0;

  constructor(model: Model, { space, solveFlow, linear }: Tools, duals?: Float64Array) {
    this.model = model;
    this.space = space;
    this.linear = linear;
    this.bound = new Bound(model, space);
    this.flows = Flows.of(model, solveFlow, space);
    this.spread = spreadOf(model);
    this.localSearch = new LocalSearch(model, this.spread, space);
    this.usage = new Float32Array(model.rows.length);
    this.openness = new Float64Array(model.columns.length);
    const first = duals ?? firstDuals(model, this.bound, space);
    this.root = { parent: undefined, state: FREE, depth: 0, duals: first, bound: this.bound.evaluate(first) };
    this.current = this.root;
    this.open = [this.root];
  }

  /** A leaf with a bound above this holds no better solution. */
  get cutoff(): number {
    const { best, model } = this;
    if (model.weight === 0) return RAY_BOUND;
    if (!best) return Infinity;
    if (model.isWhole && best.ofAll < 2 ** 53) return best.cost - 0.99;
    const { cost, ofAll, ofValues } = best;
    // A large charge widens the tolerance, but the values are to be optimal beside it, as far as float64 goes.
    return (
      cost -
      Math.max(
        4e-10 * (ofAll ? ofValues : model.smallest),
        1e-12 * ofAll,
        ofValues ? 0 : 4e-10 * Math.min(ofAll, model.smallest),
      )
    );
  }

  get lowestBound(): number {
    return this.open.reduce((lowest, { bound }) => Math.min(lowest, bound), Infinity);
  }

  /** Whether the leaves prove the best solution optimal, or that there is none. */
  get isClosed(): boolean {
    return this.lowestBound > this.cutoff || this.lowestBound === Infinity;
  }

  /** Keeps the pairs if they are a solution, and better than the best so far. */
  offer(places: Int32Array): void {
    const total = totalAt(this.model, places);
    this.space.visit(10 * places.length + this.model.links.length);
    if (total && total.cost < (this.best?.cost ?? Infinity)) this.best = { ...total, places };
  }

  /** Branches until the question is settled, or the tree has `leaves` leaves. With 0 it only glances at the root. */
  grow(leaves: number, onNode?: () => void): void {
    const { links, columns, rows } = this.model;
    const most = Math.min(
      leaves,
      MOST_LEAVES,
      MOST_DUALS / (links.length + columns.length),
      (this.linear ? MOST_LINEAR_READS : MOST_READS) / rows.length,
    );
    this.solveRoot(leaves === 0 ? 1 : ROOT_PASSES.length);
    while (!this.isSettled() && this.leafCount < most) {
      onNode?.();
      const { cutoff } = this;
      this.open = this.open.filter(({ bound }) => bound <= cutoff && bound < Infinity);
      let node: Node | undefined;
      for (const other of this.open)
        if (other.branch && other.bound <= (node?.bound ?? Infinity)) node = other;
      if (!node) return;
      const [yes, no] = [TAKEN, BARRED].map((state) => {
        const child = {
          parent: node,
          state,
          depth: node.depth + 1,
          duals: node.duals.slice(),
          bound: node.bound,
        };
        this.solve(child, NODE_EFFORT);
        return child;
      });
      Object.assign(node, { yes, no });
      this.open.splice(this.open.indexOf(node), 1, no, yes);
      this.leafCount++;
    }
  }

  /** Makes the bound see the branches that lead to this node. */
  enter(node: Node): void {
    for (let at = this.current; at.parent; at = at.parent)
      this.bound.settle(at.parent.branch as Branch, FREE);
    for (let at = node; at.parent; at = at.parent) this.bound.settle(at.parent.branch as Branch, at.state);
    this.current = node;
  }

  /** Where only feasibility counts, any solution settles it. */
  private isSettled(): boolean {
    return this.model.weight === 0 && this.best ? true : this.isClosed;
  }

  private solveRoot(passes: number): void {
    if (this.linear) this.rootPasses ||= ROOT_PASSES.length - 1;
    for (
      ;
      this.rootPasses < (this.linear ? ROOT_PASSES.length : passes) && !this.isSettled();
      this.rootPasses++
    ) {
      this.localVisits = -Infinity;
      this.solve(this.root, ROOT_PASSES[this.rootPasses]);
    }
  }

  private solve(node: Node, effort: Effort): void {
    const { space } = this;
    const before = space.visits;
    this.enter(node);
    space.count('nodes');
    const isExact = this.solveLinear(node);
    if (!isExact) this.raiseBound(node, effort);
    this.boundVisits += space.visits - before;
    if (node.bound > this.cutoff || node.bound === Infinity) return;
    node.branch = node.depth < DEEPEST ? this.chooseBranch() : undefined;
    if (!node.branch) this.followBreach(node);
    const flow = this.flows?.solve(this.openness);
    if (flow) this.offer(flow.places);
    if (flow && this.model.weight > 0) this.tryDuals(node, flow.duals);
    this.tryRounding(node);
    const needsSearch = !flow && !isExact && !(this.model.weight === 0 && this.best);
    if (needsSearch && this.localVisits < LOCAL_SHARE * this.boundVisits) this.searchLocally(node);
  }

  /** Tells whether the linear program has settled the node, or has left a pair to branch on. */
  private solveLinear(node: Node): boolean {
    const { usage } = this;
    const duals = this.linear?.solve(this.model, this.bound.pairStates, usage);
    if (!duals) return false;
    this.tryDuals(node, duals);
    if (usage.some((share) => share > NEAR && share < 1 - NEAR)) return true;
    this.offer(Int32Array.from(verticesWhere(usage.length, (pair) => usage[pair] > 0.5)));
    return node.bound > this.cutoff || (this.model.weight === 0 && this.best !== undefined);
  }

  private tryDuals(node: Node, duals: Float64Array): void {
    const trial = duals.slice();
    this.bound.project(trial, trial);
    const value = this.bound.evaluate(trial);
    if (value > node.bound) Object.assign(node, { duals: trial, bound: value });
  }

  /** With nothing left to decide, the pairs may break a link. The bound then rises without end along that breach. */
  private followBreach(node: Node): void {
    const { bound, model } = this;
    const zeros = node.duals.map(() => 0);
    const atZero = bound.evaluate(zeros);
    if (bound.keepsLinks) return;
    const scale = model.weight === 0 ? 1 : 1 + 2 * Math.max(0, (this.best?.cost ?? 0) - atZero);
    const breaches = bound.breaches();
    this.tryDuals(
      node,
      breaches.map((breach) => scale * breach),
    );
  }

  /**
   * Tries the duals rounded. If costs have few decimals and tie, so do the duals that close the gap, which steps only
   * approach.
   */
  private tryRounding(node: Node): void {
    const { model, spread } = this;
    if (model.isWhole || model.weight === 0 || !(this.cutoff - node.bound < NEARLY_CLOSED * spread)) return;
    const { duals } = node;
    for (const digits of [0, 1, 2, 3]) {
      const scale = 10 ** (digits - Math.floor(Math.log10(spread)));
      if (node.bound <= this.cutoff)
        this.tryDuals(
          node,
          duals.map((dual) => Math.round(dual * scale) / scale),
        );
    }
  }

  private raiseBound(node: Node, effort: Effort): void {
    const { bound, usage, openness, model } = this;
    const { picks, shares } = bound;
    let weights = 0;
    usage.fill(0);
    openness.fill(0);
    const goal: Goal = {
      enough: () => (model.weight === 0 && this.best ? -Infinity : this.cutoff),
      target: (best) => {
        if (model.weight === 0) return 0.02 / Math.sqrt(model.links.length);
        // A poor solution is no guide to how far the bound can rise.
        return Math.min(this.best?.cost ?? Infinity, best + Math.max(0.05 * Math.abs(best), this.spread));
      },
      isScaleFree: model.weight === 0,
      onStep: (step) => {
        const weight = step + 1;
        weights += weight;
        for (let at = 0; at < bound.pickCount; at++) usage[picks[at]] += weight * shares[at];
        for (let col = 0; col < openness.length; col++) openness[col] += weight * bound.isOpen[col];
        if (bound.keepsLinks) this.offer(picks.slice(0, bound.pickCount));
      },
    };
    // The ascent works on a copy, so that a node's duals and bound agree wherever the time runs out.
    const duals = node.duals.slice();
    Object.assign(node, { bound: ascend(bound, duals, goal, effort), duals });
    for (const sums of [usage, openness]) for (let at = 0; at < sums.length; at++) sums[at] /= weights;
  }

  /** Picks the column, or else the pair, that the relaxation is least sure of. */
  private chooseBranch(): Branch | undefined {
    const { columns, links, openLink, demands, cols, hasDemands } = this.model;
    const { bound, usage, openness } = this;
    const isCounted = links[openLink].least > 0 || links[openLink].most < columns.length;
    const doubtOf = (share: number): number => Math.min(share, 1 - share);
    const mayBranch = (col: number): boolean => {
      const { mayClose, least, openCost } = columns[col];
      return (
        hasDemands && mayClose && bound.colStates[col] === FREE && (isCounted || least > 0 || openCost !== 0)
      );
    };
    let [branch, most]: [Branch | undefined, number] = [undefined, this.flows ? 0 : 0.1];
    for (const [col, share] of openness.entries())
      if (mayBranch(col) && doubtOf(share) > most) [branch, most] = [{ pair: -1, col }, doubtOf(share)];
    if (branch) return branch;
    most = -1;
    for (let pair = 0; pair < usage.length; pair++) {
      if (usage[pair] === 0 && most >= 0) continue;
      const score = (doubtOf(usage[pair]) + 1e-3 * usage[pair]) * (1 + demands[pair]);
      if (score > most && bound.isUndecided(pair)) [branch, most] = [{ pair, col: cols[pair] }, score];
    }
    return branch;
  }

  /** Locks the pairs that the relaxation is surest of, and solves again, for as long as a better solution may be left. */
  private dive(from: Node): void {
    const { bound, usage } = this;
    const node = { ...from };
    const locked: Branch[] = [];
    const lastUsage = usage.slice();
    try {
      while (true) {
        const used = verticesWhere(usage.length, (pair) => usage[pair] > 0.1 && bound.isUndecided(pair));
        if (used.length === 0) break;
        used.sort((a, b) => usage[b] - usage[a]);
        for (const pair of used.slice(0, Math.ceil(DIVE.share * used.length))) {
          if (!bound.isUndecided(pair)) continue;
          locked.push({ pair, col: this.model.cols[pair] });
          bound.settle(locked[locked.length - 1], TAKEN);
        }
        this.raiseBound(node, NODE_EFFORT);
        if (node.bound > this.cutoff || node.bound === Infinity || this.isSettled()) break;
        lastUsage.set(usage);
      }
    } finally {
      for (const branch of locked) bound.settle(branch, FREE);
    }
    usage.set(lastUsage);
  }

  private searchLocally(node: Node): void {
    const { duals } = node;
    const { bound, space, usage, model } = this;
    const { rows, cols, demands, weight } = model;
    const before = space.visits;
    // Many problems are closed at the root, so that gets no dive.
    if (node.depth > 0 && rows.length <= DIVE.mostPairs) this.dive(node);
    bound.evaluate(duals);
    const reducedCost = (pair: number): number =>
      bound.costBesideRow(pair, duals) -
      duals[rows[pair]] -
      bound.prices[cols[pair]] * demands[pair] +
      (bound.isOpen[cols[pair]] ? 0 : Math.min(1e300, bound.openTerms[cols[pair]]));
    this.localSearch.run({ usage, reducedCost, prices: bound.prices }, LOCAL_OPTIMA, (places) => {
      this.offer(places);
      return weight === 0 || this.root.bound > this.cutoff;
    });
    this.localVisits = Math.max(0, this.localVisits) + space.visits - before;
  }
}
