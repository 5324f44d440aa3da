// The reductions that every instance goes through on its way to the routes, from the outermost inwards.
import { quotasCross } from './core/groups.js';
import type { Engine, Instance } from './core/instance.js';
import { withFirstSolution } from './deadline/index.js';
import { withCrossingQuotas } from './engines/crossing/index.js';
import { solveExactly } from './engines/exact/index.js';
import { solveByTextbook, type TextbookMethod } from './engines/textbook/index.js';
import { OutOfRange } from './explain/out-of-range.js';
import { nearestTo, withGoals } from './goals/index.js';
import { inFullPrecision, isReadable, methodOf } from './precision/index.js';
import { magnitudesOf } from './precision/magnitudes.js';
import { priceIdleVertices, withoutIdle } from './reduce/idle.js';
import { withoutKeep } from './reduce/keep.js';
import { withoutLocks } from './reduce/locks.js';
import { underTightestLimit } from './reduce/tightest.js';
import { byRoute, inFittestForm, type Plan } from './routes.js';

const crosses = ({ quotas }: Instance): boolean => quotas !== undefined && quotasCross(quotas);

/** What is left for `engine` has no locks, no keep and no idle vertices. */
export const simplified = (engine: Engine): Engine => withoutLocks(withoutKeep(withoutIdle(engine)));

const onStoredCosts =
  (engine: Engine): Engine =>
  (instance, space) =>
    space.scope(() => engine({ ...instance, costs: instance.costs.stored(space) }, space));

/** The exact engine has its turn only where float64 cannot hold a proof. */
function precisely(engine: Engine): Engine {
  const method = methodOf(engine);
  return (instance, space) => {
    const found = inFullPrecision(method, instance, space);
    if (found?.status === 'infeasible' || (found && (!found.lacksProof || !isReadable(instance.costs))))
      return found;
    if (crosses(instance)) {
      if (found) return { ...found, isOpen: true, rests: [] };
      throw new OutOfRange('proof');
    }
    space.count('exact.precision');
    return solveExactly(instance, space);
  };
}

/** The size comes first, then the tightest limit, then the goals, and then the total. */
const inOrder =
  (engine: Engine): Engine =>
  (instance, space) => {
    if (!instance.goals || !instance.tightest) return underTightestLimit(engine)(instance, space);
    const limited = underTightestLimit(engine)({ ...instance, goals: undefined }, space);
    if (limited.status === 'infeasible' || limited.isOpen) return limited;
    const { limit, limitProof, sizeProof } = limited;
    const costs = limit === undefined ? instance.costs : instance.costs.within(limit);
    const found = engine({ ...instance, costs, tightest: false }, space);
    return found.status === 'optimal' ? { ...found, limit, limitProof, sizeProof } : found;
  };

export function planned(plan: Plan): Engine {
  const routed = simplified((instance, space) => byRoute(instance, space, plan));
  const ofTotal = plan.nearTo ? nearestTo(plan.nearTo, precisely(routed)) : precisely(routed);
  // Points are written down once, for all the solves below.
  const prepared: Engine = (instance, space) =>
    space.scope(() => withGoals(ofTotal)(inFittestForm(instance, space, plan), space));
  return inOrder(withFirstSolution(prepared));
}

/** The engine that runs after the checker has refused an answer. Quotas that cross still need HiGHS, after an exact flow. */
export function fallback({ highs }: Plan): Engine {
  const crossing = onStoredCosts(precisely(simplified(withCrossingQuotas(solveExactly, highs))));
  return inOrder((instance, space) => {
    if (!crosses(instance)) return withGoals(solveExactly)(instance, space);
    const found = crossing(instance, space);
    return found.status === 'optimal' ? { ...found, isOpen: true, rests: [] } : found;
  });
}

/** A method of the paper. */
export function textbook(method: TextbookMethod): Engine {
  const run = (numbers: 'floats' | 'exact'): Engine =>
    withoutLocks((instance, space) => {
      const outcome = solveByTextbook(method, numbers, instance, space);
      if (outcome.status === 'optimal') priceIdleVertices(instance, outcome, space);
      return outcome;
    });
  // `naive` tests for equality, and a trace should add up, so both run in exact numbers.
  if (method.algorithm === 'hungarian' && !method.recorder) return onStoredCosts(precisely(run('floats')));
  return onStoredCosts((instance, space) => {
    const found = run('exact')(instance, space);
    if (found.status === 'infeasible' || magnitudesOf(instance, found).isOrdinary) return found;
    // The pairs are exact, but their duals may not have survived rounding. Any optimal duals prove them.
    const again = solveExactly(instance, space);
    return again.status === 'optimal' ? { ...again, pairs: found.pairs } : found;
  });
}
