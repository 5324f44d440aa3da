// The search for problems that are no flow: demands, columns that may close, and quotas that cross.
//
// Method. Prices on the rows leave one knapsack for each column, whose sum is a bound (bound.ts). Subgradient steps
// raise it (ascent.ts), a local search or a flow finds solutions near its sets, and branches close what gap is left
// (tree.ts). What comes before the total is settled first, in the certificate's order: the size, the greatest load and
// the limit. Each is a bisection, whose steps are the same search with every cost at 0.
//
// Invariants. Any duals give a true bound, and a solution is kept only once all rules are checked on it. So the search
// may stop anywhere, and what it has is then an answer with a proven gap.
import type { Answer, Proof, SolvedAnswer } from '../../model/answer.js';
import { MatchproofError } from '../../model/errors.js';
import type { PairList, Problem } from '../../model/problem.js';
import { answerOf, infeasibleAnswer } from '../answer.js';
import { quotasCross } from '../core/groups.js';
import { type Duals, dearestOf, type Instance, type Outcome, zeroDuals } from '../core/instance.js';
import { OutOfTime, type Workspace } from '../core/workspace.js';
import { planned } from '../plan.js';
import { instanceOf } from '../problem.js';
import type { Plan } from '../routes.js';
import { conflictOf } from './conflict.js';
import { splitAmounts } from './large-amounts.js';
import { LinearNodes } from './linear.js';
import {
  colLoadsOf,
  dualsByLink,
  greatestCommonDivisor,
  type Model,
  modelOf,
  ONE,
  pairsAt,
  placesOf,
  withColMax,
  withSize,
} from './model.js';
import { proofOf } from './proof.js';
import { MOST_LEAVES, MOST_LINEAR_READS, type Tools, Tree } from './tree.js';

/** A bisection tries each level with this many leaves, and comes back with more where that settles nothing. */
const LEAVES_BY_ROUND = [0, 1, 8, 64, 512, 4096, MOST_LEAVES];
/** The stages before the total leave it this share of the time. */
const SHARE_FOR_TOTAL = 0.2;
/** Writing and checking a leaf takes about this long for each pair, and the rest of the answer as long as this many leaves. */
const [MS_A_PAIR, LEAVES_AN_ANSWER] = [1e-4, 6];
const SPARE_MS = 50;
/** A tree that is closed to this share of the small amounts has told them apart. */
const FINE_SHARE = 1e-6;

/** What another engine has found already. */
export interface Head {
  pairs: PairList;
  duals?: Duals;
}

/** A quantity to be made as low as it can be. Its levels are integers. */
interface Stage {
  /** No solution is below this level. */
  floor: number;
  levelOf(pairs: PairList): number;
  /** The model whose solutions are those of at most this level. */
  upTo(level: number): Model;
}

class Search {
  private readonly problem: Problem;
  private readonly space: Workspace;
  private readonly tools: Tools;
  private model: Model;
  /** The leaves that are in proofs already, which the checker will need time for. */
  private leavesKept = 0;

  constructor(problem: Problem, tools: Tools) {
    this.problem = problem;
    this.space = tools.space;
    this.tools = tools;
    this.model = this.modelWithin(instanceOf(problem));
  }

  solve(head: Head | undefined, statesOptimal: boolean): Answer {
    const { problem } = this;
    const { size, tightest, demands } = problem;
    const hasStages = size === 'maximum' || tightest || demands?.tightest;
    let tree = hasStages ? undefined : this.treeFrom(head);
    for (const leaves of [0, 1]) if (tree && !tree.best) this.growInTime(tree, leaves, 0);
    let pairs = tree?.best ? pairsAt(this.model, tree.best.places) : head?.pairs;
    if (!pairs) {
      const first = this.treeOf({ ...this.model, weight: 0 });
      first.grow(MOST_LEAVES);
      if (!first.best) return this.refutation(first);
      pairs = pairsAt(this.model, first.best.places);
    }

    const proofs: Partial<Record<'sizeProof' | 'colMaxProof' | 'limitProof', Proof>> = {};
    let isClosed = true;
    const settle = (name: keyof typeof proofs, stage: Stage): number => {
      const found = this.lowest(stage, pairs as PairList);
      const level = stage.levelOf(found.pairs);
      pairs = found.pairs;
      isClosed &&= found.bound === level;
      // Only the proof of the greatest load may fall short of the solution.
      if (found.proof && (found.bound === level || name === 'colMaxProof')) proofs[name] = found.proof;
      return found.bound;
    };
    if (size === 'maximum') {
      settle('sizeProof', this.sizeStage());
      this.model = withSize(this.model, pairs.rows.length, pairs.rows.length);
    }
    const loads: { colMaxBound?: number } = {};
    if (demands?.tightest) {
      const stage = this.loadStage();
      loads.colMaxBound = (stage.unit * settle('colMaxProof', stage)) / ONE;
      this.model = withColMax(this.model, stage.unit * stage.levelOf(pairs));
    }
    if (tightest && dearestOf(this.model.instance, pairs) > -Infinity) {
      const stage = this.limitStage(pairs);
      settle('limitProof', stage);
      this.model = this.modelWithin(this.model.instance, dearestOf(this.model.instance, pairs), this.model);
    }

    tree ??= this.treeFrom({ ...head, pairs });
    tree.offer(placesOf(this.model, pairs));
    this.growInTime(tree, MOST_LEAVES, 0, () => this.report(tree));
    const isBest = isClosed && tree.isClosed && this.settleSmallAmounts(tree);
    return this.answerOf(tree, proofs, loads, isBest, statesOptimal, pairs);
  }

  /** Whether the closed tree's solution is the best in its small amounts too. If need be, it gets one that is. */
  private settleSmallAmounts(tree: Tree): boolean {
    const { model } = this;
    const { cost, ofAll, places } = tree.best as NonNullable<Tree['best']>;
    // Quotas that cross come here with pairs that are best in their small amounts already.
    if (!model.hasDemands || (model.isWhole && ofAll < 2 ** 53)) return true;
    const split = splitAmounts(model);
    if (!split || cost - tree.cutoff < FINE_SHARE * split.small) return true;
    if (!split.smaller) return false;
    const finer = this.treeOf(split.smaller);
    finer.offer(places);
    this.growInTime(finer, MOST_LEAVES, this.finishingMs(tree.leafCount));
    // The two totals differ by less than the first tree can tell, so its leaves prove these pairs too.
    tree.best = { ...(tree.best as NonNullable<Tree['best']>), places: finer.best?.places ?? places };
    return finer.isClosed;
  }

  /** The model of the pairs that cost at most `dearest`, with the size and the loads of `like`. */
  private modelWithin(whole: Instance, dearest = Infinity, like?: Model): Model {
    const costs = dearest < Infinity ? whole.costs.within(dearest) : whole.costs;
    const instance = {
      ...whole,
      costs,
      tightest: false,
      stopsEarly: false,
      start: undefined,
      alternates: undefined,
    };
    const model = modelOf(instance, this.problem.demands, this.space);
    if (!like) return model;
    const { least, most } = like.links[like.sizeLink];
    const columns = model.columns.map((column, col) => ({ ...column, most: like.columns[col].most }));
    return withSize({ ...model, columns }, least, most);
  }

  private treeOf(model: Model, duals?: Float64Array): Tree {
    return new Tree(model, this.tools, duals);
  }

  private treeFrom(head: Head | undefined): Tree {
    const { model } = this;
    const duals = head?.duals && dualsByLink(model, head.duals);
    const tree = this.treeOf(model, duals);
    if (head) tree.offer(placesOf(model, head.pairs));
    return tree;
  }

  private finishingMs(leaves: number): number {
    const { rows, links } = this.model;
    return (
      SPARE_MS + MS_A_PAIR * (rows.length + 20 * links.length) * (LEAVES_AN_ANSWER + this.leavesKept + leaves)
    );
  }

  /** Stops with `spareMs` left beyond what the answer needs, and then gives false. */
  private growInTime(tree: Tree, leaves: number, spareMs: number, onNode?: () => void): boolean {
    const { space } = this;
    try {
      space.until(spareMs + this.finishingMs(1), () =>
        tree.grow(leaves, () => {
          if (space.control.timeLeftMs() < spareMs + this.finishingMs(tree.leafCount)) throw new OutOfTime();
          onNode?.();
        }),
      );
      return true;
    } catch (error) {
      if (error instanceof OutOfTime) return false;
      throw error;
    }
  }

  private report({ best, lowestBound, leafCount }: Tree): void {
    const gap = best && Math.max(0, best.cost - lowestBound) / (Math.abs(best.cost) || 1);
    this.space.control.progress(Math.log(leafCount) / Math.log(MOST_LEAVES), gap);
  }

  /** Bisects between the level of a solution and one that a ray rules out. No solution is below `bound`. */
  private lowest(stage: Stage, first: PairList): { pairs: PairList; bound: number; proof?: Proof } {
    const { space } = this;
    const spareMs = SHARE_FOR_TOTAL * Math.min(1e12, space.control.timeLeftMs());
    let [pairs, bound] = [first, stage.floor];
    let proven: Tree | undefined;
    let isInTime = true;
    for (const leaves of LEAVES_BY_ROUND) {
      const unsettled = new Set<number>();
      // Past a level that is not settled, one pass goes on towards the solution, and the other towards the ray.
      for (const seeksSolution of [true, false]) {
        for (let low = bound, high = stage.levelOf(pairs) - 1; low <= high && isInTime; ) {
          const level = Math.floor((low + high) / 2);
          const tree = unsettled.has(level)
            ? undefined
            : space.scope(() => {
                const tree = this.treeOf({ ...stage.upTo(level), weight: 0 });
                isInTime = this.growInTime(tree, leaves, spareMs);
                return tree;
              });
          if (tree?.best) {
            pairs = pairsAt(tree.model, tree.best.places);
            high = stage.levelOf(pairs) - 1;
          } else if (tree?.isClosed) [proven, bound, low] = [tree, level + 1, level + 1];
          else {
            unsettled.add(level);
            if (seeksSolution) low = level + 1;
            else high = level - 1;
          }
        }
      }
    }
    this.leavesKept += proven?.leafCount ?? 0;
    return { pairs, bound, proof: proven && proofOf(this.problem, proven, proven.cutoff) };
  }

  /** The level is minus the size. The floor is one past what the rows can have, so that a ray is always asked for. */
  private sizeStage(): Stage {
    const { model } = this;
    const { links, rowStarts, sizeLink } = model;
    const most = links
      .slice(0, sizeLink)
      .reduce((sum, link, row) => sum + Math.min(link.most, rowStarts[row + 1] - rowStarts[row]), 0);
    return {
      floor: -most - 1,
      levelOf: (pairs) => -pairs.rows.length,
      upTo: (level) => withSize(model, -level, Infinity),
    };
  }

  private loadStage(): Stage & { unit: number } {
    const { model } = this;
    const unit = model.columns.reduce((all, column) => greatestCommonDivisor(all, column.unit), 0) || ONE;
    return {
      unit,
      floor: 0,
      levelOf: (pairs) =>
        colLoadsOf(model, placesOf(model, pairs)).reduce((most, load) => Math.max(most, load), 0) / unit,
      // The ray must hold up to the thousandth before the next level.
      upTo: (level) => withColMax(model, unit * (level + 1) - 1),
    };
  }

  /** The levels are the distinct costs, from 1 up. At 0 only the locked pairs are allowed. */
  private limitStage({ rows }: PairList): Stage {
    const { instance } = this.model;
    const sized = withSize(this.model, rows.length, rows.length);
    const sorted = instance.costs.toEdges(this.space).values.slice().sort();
    const costs = [-Infinity, ...sorted.filter((cost, at) => cost !== sorted[at - 1])];
    return {
      floor: 0,
      levelOf: (pairs) => costs.indexOf(dearestOf(this.model.instance, pairs)),
      upTo: (level) => this.modelWithin(instance, costs[level], sized),
    };
  }

  private refutation(tree: Tree): Answer {
    const { problem } = this;
    if (tree.isClosed)
      return infeasibleAnswer(problem, proofOf(problem, tree, tree.cutoff), conflictOf(problem, tree.model));
    throw new MatchproofError(
      'undecided',
      `The search has reached its limit of ${tree.leafCount} leaves, with neither a solution nor a proof that there is none. Loosen a load or a quota, or give the rows a penalty, so that some may be left out.`,
    );
  }

  private answerOf(
    tree: Tree,
    proofs: Partial<Record<'sizeProof' | 'colMaxProof' | 'limitProof', Proof>>,
    loads: { colMaxBound?: number },
    isBest: boolean,
    statesOptimal: boolean,
    staged: PairList,
  ): Answer {
    const { problem, model, space } = this;
    const { places } = tree.best as NonNullable<Tree['best']>;
    const pairs = pairsAt(model, places);
    const dearest = problem.tightest ? dearestOf(this.model.instance, pairs) : -Infinity;
    const limit = dearest > -Infinity ? dearest : undefined;
    // The limit was proven for the size of its stage, which a free size may have left.
    const losesLimit =
      limit !== undefined &&
      (pairs.rows.length !== staged.rows.length || dearest !== dearestOf(this.model.instance, staged));
    if (losesLimit || limit === undefined) delete proofs.limitProof;
    const isProven = isBest && !losesLimit;
    const solution = { status: 'optimal', pairs, limit, ...zeroDuals(model.instance) } as const;
    const isOpen = !(isProven && statesOptimal);
    const answer = answerOf(
      problem,
      model.instance,
      { ...solution, isOpen, isBest: isProven },
      space,
    ) as SolvedAnswer;

    if (loads.colMaxBound !== undefined)
      Object.assign(answer, loads, {
        colMax: colLoadsOf(model, places).reduce((most, load) => Math.max(most, load), 0) / ONE,
      });
    const { lowestBound } = tree;
    const reached = model.isWhole
      ? Math.ceil(lowestBound - 0.01) - 0.99
      : lowestBound - 1e-6 * Math.abs(tree.cutoff - lowestBound);
    let proof = proofOf(problem, tree, tree.isClosed ? tree.cutoff : reached);
    // With no demands, only a certificate that branches has its bound rounded up. Any branch will do.
    const pair = model.isLocked.indexOf(0);
    if (!model.hasDemands && model.isWhole && !('branch' in proof) && pair >= 0)
      proof = { branch: { row: model.rows[pair], col: model.cols[pair] }, yes: proof, no: proof };
    answer.certificate = { ...proof, ...proofs };
    return answer;
  }
}

/** The fallback states no optimum, so its answer stands even where the checker cannot see the gap closed. */
export function solveDemands(problem: Problem, space: Workspace, { isFallback }: Plan): Answer {
  space.enter('search');
  const tools = { space, solveFlow: planned({}) };
  return space.scope(() => new Search(problem, tools).solve(undefined, !isFallback));
}

/** Whether the checkers take branches for this problem, and its linear programs are small enough to solve many. */
export function mayBranch({ pairLoad, alternates, goals }: Problem, { quotas, costs }: Instance): boolean {
  const isSmall = 2 * costs.mostPairs < MOST_LINEAR_READS;
  return quotas !== undefined && !pairLoad && !alternates && !goals && isSmall && quotasCross(quotas);
}

/** Goes on from the linear program's bound and the pairs that HiGHS has proposed, where those leave something open. */
export function solveCrossing(problem: Problem, instance: Instance, space: Workspace, plan: Plan): Answer {
  const branch = (head?: Head): Answer => {
    space.enter('search');
    const tools = { space, solveFlow: planned({}), linear: plan.highs && new LinearNodes(plan.highs, space) };
    return new Search(problem, tools).solve(head, false);
  };
  let outcome: Outcome;
  try {
    outcome = planned(plan)(instance, space);
  } catch (error) {
    if (error instanceof MatchproofError && error.code === 'undecided') return branch();
    throw error;
  }
  const proposal = answerOf(problem, instance, outcome, space);
  if (outcome.status === 'infeasible' || !outcome.isOpen || outcome.gap === undefined) return proposal;
  const lacksRay =
    (problem.size === 'maximum' && !outcome.sizeProof) ||
    (outcome.limit !== undefined && !outcome.limitProof);
  const hasTime = space.control.timeLeftMs() > 4 * SPARE_MS + 40 * MS_A_PAIR * instance.costs.mostPairs;
  if ((outcome.gap === 0 && !lacksRay) || !hasTime) return proposal;
  try {
    return branch({ pairs: outcome.pairs, duals: outcome });
  } catch (error) {
    if (error instanceof MatchproofError && error.code === 'numeric_range') return proposal;
    throw error;
  }
}
