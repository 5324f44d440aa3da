// The one list that picks an engine. An instance takes the first route that accepts it, suits it and does not decline.
import type { Highs } from '../highs/calls.js';
import type { PairList } from '../model/problem.js';
import { quotasCross } from './core/groups.js';
import {
  type Attempt,
  type Engine,
  hasFlowRules,
  hasMinimums,
  type Instance,
  leadingSide,
  leastPairs,
  type Outcome,
  type Side,
} from './core/instance.js';
import { refuteByCounting } from './core/rays.js';
import type { Workspace } from './core/workspace.js';
import { isCloud } from './costs/point-tree.js';
import { orBestSoFar } from './deadline/index.js';
import { withCrossingQuotas } from './engines/crossing/index.js';
import { solveDense } from './engines/dense/index.js';
import { solveNetwork } from './engines/network/index.js';
import { solvePoints } from './engines/points/index.js';
import { suitsTrees } from './engines/points/trial.js';
import { solveBySimplex } from './engines/simplex/index.js';
import { inFullPrecision, methodOf } from './precision/index.js';
import { canCopyRows, withCopiedRows } from './reduce/copies.js';
import { bySmallestCover, fillingSmallerSide } from './reduce/largest-size.js';
import { onAllowedPairs } from './reduce/listed.js';
import { solveNoPairs } from './reduce/no-pairs.js';
import { hasLooseClasses, inParts } from './reduce/parts.js';
import { withoutCommonPenalties } from './reduce/penalties.js';
import { byReward } from './reduce/reward.js';
import { aroundSentinels } from './reduce/sentinels.js';

/** What a caller may settle about a solve. */
export interface Plan {
  /** This route goes first wherever it accepts the instance, whether it suits it or not. */
  route?: RouteName;
  /** The solver of linear programs, which only quotas that cross need. */
  highs?: Highs;
  /** The slow, exact engines take the place of all routes. */
  isFallback?: boolean;
  /** Among the best solutions, the one in which the fewest rows differ from these pairs is wanted. */
  nearTo?: PairList;
}

interface Route {
  /** Whether the route can solve the instance. */
  accepts(instance: Instance): boolean;
  /** Whether it is likely to be quicker than the routes below it. By default it is. */
  suits?(instance: Instance): boolean;
  /** `again` starts at the top of the list, for a route that makes a simpler instance. */
  solver(again: Engine, plan: Plan): Attempt;
}

/** A list of the pairs of a smaller matrix saves nothing. */
const FEWEST_CELLS_TO_LIST = 4096;
/** An instance with fewer pairs is solved twice in the time that it takes to look for sentinels. */
const FEWEST_PAIRS_TO_SAMPLE = 400;
/** A pivot gets dearer as a graph grows, and a bid does not. So bids win on graphs that are this large and this sparse. */
const BIDDING = { fewestVertices: 8000, mostPairsPerVertex: 20 };

const isUnit = ({ count, max }: Side): boolean => max === 1 || count === 0;
/** Whether every load is 1, and no rule needs a flow. */
const isMatching = (instance: Instance): boolean =>
  isUnit(instance.rows) && isUnit(instance.cols) && !hasFlowRules(instance);
const isSized = ({ size }: Instance): boolean => size !== 'any';
const isStored = ({ costs }: Instance): boolean => !isCloud(costs);
const isMatrix = (instance: Instance): boolean => instance.costs.isDense && isStored(instance);
const isLargeMatrix = (instance: Instance): boolean =>
  isMatrix(instance) && instance.costs.mostPairs > FEWEST_CELLS_TO_LIST;

/** The three engines for loads of 1 take any size. Reductions bring the other sizes to them. */
const ofAnySize = (instance: Instance): boolean => isMatching(instance) && !isSized(instance);
const ofGivenSize = (instance: Instance): boolean => isMatching(instance) && isSized(instance);
const ofSizeAlone = (instance: Instance): boolean => ofGivenSize(instance) && !hasMinimums(instance);
/** Whether only the smaller side has minimums, so that filling it leaves a side that can lead. */
const mayLeadWhenFilled = (instance: Instance): boolean =>
  ofGivenSize(instance) &&
  leastPairs(instance.rows.count <= instance.cols.count ? instance.cols : instance.rows) === 0;
const hasLeadingSide = (instance: Instance): boolean => leadingSide(instance) !== undefined;

function suitsBidding({ rows, cols, costs }: Instance): boolean {
  const vertices = rows.count + cols.count;
  const isEven = Math.max(rows.count, cols.count) < 2 * Math.min(rows.count, cols.count);
  const isSparse = !costs.isDense && costs.mostPairs < BIDDING.mostPairsPerVertex * vertices;
  return isEven && isSparse && vertices > BIDDING.fewestVertices;
}

const mayFillSmallerSide = ({ rows, cols, size }: Instance): boolean =>
  size === 'maximum' || Number(size) >= Math.min(rows.count, cols.count);

const [dense, points, network] = [solveDense, solvePoints, solveNetwork].map((engine) =>
  withoutCommonPenalties(orBestSoFar(engine)),
);
const simplex = orBestSoFar(solveBySimplex);

/** Solves in full precision, but declines if only the exact engine could prove the solution. */
const inFloatsOnly =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const found = inFullPrecision(methodOf(engine), instance, space);
    return found?.status === 'optimal' && found.lacksProof ? undefined : found;
  };

/** Points are written down as a matrix or as edges, unless a route will do better with them as they are. */
export function inFittestForm(instance: Instance, space: Workspace, { route }: Plan): Instance {
  const { costs, goals } = instance;
  if (!isCloud(costs)) return instance;
  const fallsApart = hasLooseClasses(instance) && costs.mostPairs > FEWEST_CELLS_TO_LIST;
  // The stages of goals read every pair.
  const staysPoints = !goals && (route ? route.startsWith('points') : fallsApart || suitsTrees(instance));
  return staysPoints ? instance : { ...instance, costs: costs.stored(space) };
}

const LIST = {
  crossing: {
    accepts: ({ quotas }) => quotas !== undefined && quotasCross(quotas),
    solver: (again, { highs }) => withCrossingQuotas(again, highs),
  },
  noPairs: {
    accepts: (it) => it.size === 0 && !hasMinimums(it) && !it.quotas,
    solver: () => solveNoPairs,
  },
  counting: { accepts: hasMinimums, solver: () => refuteByCounting },
  parts: {
    accepts: hasLooseClasses,
    suits: ({ costs }) => costs.mostPairs > FEWEST_CELLS_TO_LIST,
    solver: (again, plan) => inParts((part, space) => again(inFittestForm(part, space, plan), space)),
  },

  pointsCopied: {
    accepts: canCopyRows,
    suits: ({ size }) => typeof size !== 'number',
    solver: withCopiedRows,
  },
  points: { accepts: (it) => !isStored(it) && ofAnySize(it), solver: () => points },
  pointsFilled: {
    accepts: (it) => !isStored(it) && mayLeadWhenFilled(it),
    solver: () => fillingSmallerSide(points),
  },
  pointsCovered: { accepts: (it) => !isStored(it) && ofGivenSize(it), solver: () => bySmallestCover(points) },

  sentinels: {
    accepts: (it) => isStored(it) && !it.quotas,
    suits: ({ costs }) => costs.mostPairs > FEWEST_PAIRS_TO_SAMPLE,
    solver: (again) => aroundSentinels(inFloatsOnly(again)),
  },
  dense: { accepts: (it) => isMatrix(it) && ofAnySize(it) && hasLeadingSide(it), solver: () => dense },
  listed: { accepts: isMatrix, suits: isLargeMatrix, solver: onAllowedPairs },
  denseFilled: {
    accepts: (it) => isMatrix(it) && mayLeadWhenFilled(it),
    solver: () => fillingSmallerSide(dense),
  },
  denseCovered: {
    accepts: (it) => isMatrix(it) && ofSizeAlone(it),
    suits: mayFillSmallerSide,
    solver: () => bySmallestCover(dense),
  },

  network: {
    accepts: (it) => isStored(it) && ofAnySize(it),
    suits: ({ costs }) => !costs.isDense,
    solver: () => network,
  },
  networkSized: {
    accepts: (it) => isStored(it) && ofGivenSize(it),
    suits: suitsBidding,
    solver: (again) => (it, space) =>
      bySmallestCover(network)(it, space) ??
      (hasMinimums(it) ? undefined : orBestSoFar(byReward(again))(it, space)),
  },

  simplex: { accepts: () => true, solver: () => simplex },
} satisfies Record<string, Route>;

export type RouteName = keyof typeof LIST;
export const ROUTE_NAMES = Object.keys(LIST) as RouteName[];
const ROUTES: Record<RouteName, Route> = LIST;
/** The other routes rely on these having had their turn. */
const REQUIRED: RouteName[] = ['crossing', 'noPairs', 'counting'];

/** Solves an instance that has no locks, no idle vertices and no `keep`. Each route taken counts as `route.<name>`. */
export function byRoute(instance: Instance, space: Workspace, plan: Plan): Outcome {
  const again: Engine = (simpler) => byRoute(simpler, space, plan);
  for (const name of plan.route ? [...REQUIRED, plan.route, ...ROUTE_NAMES] : ROUTE_NAMES) {
    const { accepts, suits, solver } = ROUTES[name];
    if (!accepts(instance) || (name !== plan.route && suits?.(instance) === false)) continue;
    const outcome = solver(again, plan)(instance, space);
    if (!outcome) continue;
    space.count(`route.${name}`);
    return outcome;
  }
  throw new TypeError('No route took the instance.');
}
