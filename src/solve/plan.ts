// The reductions that every instance goes through, on its way to the routes.
import type { Highs } from '../highs/calls.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { quotasCross } from './core/groups.js';
import type { Attempt, Engine } from './core/instance.js';
import { isCloud } from './costs/point-tree.js';
import { withFirstSolution } from './deadline/index.js';
import { withCrossingQuotas } from './engines/crossing/index.js';
import { solveExactly } from './engines/exact/index.js';
import { withRoomAtTies } from './engines/points/ties.js';
import { suitsTrees } from './engines/points/trial.js';
import { solveByTextbook, type TextbookMethod } from './engines/textbook/index.js';
import { OutOfRange } from './explain/out-of-range.js';
import { doubtOf, startingSize } from './reduce/doubt.js';
import { priceIdleVertices, withoutIdle } from './reduce/idle.js';
import { withoutKeep } from './reduce/keep.js';
import { withoutLocks } from './reduce/locks.js';
import { unlessOverflowing, withFullPrecision } from './reduce/precision.js';
import { underTightestLimit } from './reduce/tightest.js';
import { byRoute, type Plan } from './routes.js';

const firstOf =
  (attempt: Attempt, otherwise: Engine): Engine =>
  (instance, space) =>
    attempt(instance, space) ?? otherwise(instance, space);

const inFloats = (plan: Plan): Engine => withoutIdle((instance, space) => byRoute(instance, space, plan));

/** Why the exact engine runs: `stats.work` counts each entry as `exact.<reason>`. */
export type ExactReason = 'refused' | 'crashed' | 'overflow' | 'small' | 'precision' | 'whole' | 'textbook';

const exactly =
  (reason: ExactReason): Engine =>
  (instance, space) => {
    space.count(`exact.${reason}`);
    return solveExactly(instance, space);
  };

const onStoredCosts =
  (engine: Engine): Engine =>
  (instance, space) =>
    space.scope(() => engine({ ...instance, costs: instance.costs.stored(space) }, space));

export const unstored: Engine = withRoomAtTies(withoutLocks(inFloats({})));

const withoutRules = (engine: Engine, highs?: Highs): Engine => {
  const crossing = onStoredCosts(withoutLocks(withoutIdle(withCrossingQuotas(engine, highs))));
  return underTightestLimit(
    withFirstSolution(
      withoutKeep((instance, space) =>
        (quotasCross(instance.quotas ?? []) ? crossing : engine)(instance, space),
      ),
    ),
  );
};

export const fallback = (reason: 'refused' | 'crashed', highs?: Highs): Engine =>
  withoutRules(exactly(reason), highs);

export function planned(plan: Plan): Engine {
  const asPoints = withRoomAtTies(withoutLocks(inFloats(plan)));
  const inFullPrecision = withoutLocks(withFullPrecision(inFloats(plan), exactly));
  const inTrees: Attempt = (instance, space) => {
    if (!(plan.route ? plan.route.startsWith('points') && isCloud(instance.costs) : suitsTrees(instance)))
      return undefined;
    const found = asPoints(instance, space);
    const fits = instance.costs.mostPairs <= DEFAULT_LIMITS.cells;
    return fits && found.status === 'optimal' && !found.isOpen && doubtOf(instance, found, space)
      ? undefined
      : found;
  };
  const solveStored = onStoredCosts((instance, space) => {
    if (isCloud(instance.costs)) return asPoints(instance, space);
    try {
      return inFullPrecision(instance, space);
    } catch (error) {
      const isOfPart = space.work.tiers > 0 || instance.locked.rows.length > 0;
      if (error instanceof OutOfRange && isOfPart) return exactly('whole')(instance, space);
      throw error;
    }
  });
  return withoutRules(firstOf(inTrees, solveStored), plan.highs);
}

/** A method of the paper, in floats where that is safe, and otherwise in exact numbers. */
export function textbook(method: TextbookMethod): Engine {
  const run =
    (numbers: 'floats' | 'exact'): Engine =>
    (instance, space) => {
      const outcome = solveByTextbook(method, numbers, instance, space);
      if (outcome.status === 'optimal') priceIdleVertices(instance, outcome, space);
      return outcome;
    };
  const quickly: Attempt = (instance, space) => {
    const found = unlessOverflowing(run('floats'))(instance, space);
    const isInDoubt =
      found?.status === 'optimal' && doubtOf(instance, found, space, startingSize(instance, space));
    return isInDoubt ? undefined : found;
  };
  return onStoredCosts((instance, space) => {
    let dualsInDoubt = false;
    const slowly: Engine = (rest) => {
      const found = run('exact')(rest, space);
      dualsInDoubt = found.status === 'optimal' && doubtOf(rest, found, space) !== undefined;
      return found;
    };
    // `naive` tests for equality, and a trace should add up, so both always run in exact numbers.
    const mayRound = (): boolean => method.algorithm === 'hungarian' && !method.recorder;
    const outcome = withoutLocks(mayRound() ? firstOf(quickly, slowly) : slowly)(instance, space);
    if (!dualsInDoubt || outcome.status === 'infeasible') return outcome;
    // The pairs are exact, but their duals may not survive rounding. Any optimal duals prove them.
    const again = exactly('textbook')(instance, space);
    return again.status === 'optimal' ? { ...again, pairs: outcome.pairs } : outcome;
  });
}
