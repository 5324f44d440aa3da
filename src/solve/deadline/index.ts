// The one way to end at a deadline, under `onTimeLimit: "best"`.
//
// A first solution is made before any engine runs, so there is always an answer. How long that takes tells how fast
// this machine is just now, and so how much time to keep for the answer and its check. Engines know nothing of the
// clock: the workspace stops them, and whatever they have offered by then is completed to a better solution.
import {
  type Engine,
  forEachCharge,
  type Instance,
  loadsOf,
  SIDES,
  type Solution,
  sizeOf,
} from '../core/instance.js';
import { OutOfTime, type Workspace } from '../core/workspace.js';
import { withoutIdle } from '../reduce/idle.js';
import { discounted } from '../reduce/keep.js';
import { withoutLocks } from '../reduce/locks.js';
import { complete } from './completion.js';

/** The check reads the costs as the first solution did, and so do the alternates, and their check. */
const FIRST_SOLUTIONS_TO_FINISH = { plain: 1, withAlternates: 3 };
/** Completing an offer gets this many times as long as the first solution took. If it runs over, the offer is lost. */
const COMPLETION_MARGIN = 2;
/** Listing, checking and writing one vertex, pair or alternate takes up to this long, in code that is not yet warm. */
const MS_AN_ITEM = 0.002;
/** A thread on a busy machine may wait this long for its turn. */
const SPARE_MS = 20;
/** An answer is promised where the check takes a third of the time. So no more than twice that share is ever kept. */
const LARGEST_KEPT_SHARE = 2 / 3;

/** How much of the time limit to keep for the answer and its check, for a solution of `pairCount` pairs. */
export function finishingMs(instance: Instance, space: Workspace, pairCount = instance.rows.count): number {
  const { rows, cols, alternates = 0 } = instance;
  const reads = FIRST_SOLUTIONS_TO_FINISH[alternates > 0 ? 'withAlternates' : 'plain'];
  const items = rows.count + cols.count + pairCount + rows.count * Math.min(alternates, cols.count);
  const { firstSolutionMs = 0 } = space;
  const neededMs = reads * firstSolutionMs + MS_AN_ITEM * items + SPARE_MS;
  return Math.min(neededMs, LARGEST_KEPT_SHARE * Math.max(1, firstSolutionMs + space.control.timeLeftMs()));
}

class NoSolution extends Error {}

const completeFromHint: Engine = (instance, space) => {
  const solution = complete(instance, instance.start, space);
  if (!solution) throw new NoSolution();
  return solution;
};

function firstSolutionOf(instance: Instance, space: Workspace): Solution | undefined {
  try {
    const outcome = withoutLocks(withoutIdle(completeFromHint))(discounted(instance), space);
    return outcome.status === 'optimal' ? outcome : undefined;
  } catch (error) {
    if (error instanceof NoSolution) return undefined;
    throw error;
  }
}

/** Makes a first solution before `engine` starts. If it finds none, only the time limit itself stops the engine. */
export const withFirstSolution =
  (engine: Engine): Engine =>
  (instance, space) => {
    const before = space.control.timeLeftMs();
    if (!instance.stopsEarly || before === Infinity) return engine(instance, space);
    const first = firstSolutionOf(instance, space);
    if (!first) return engine(instance, space);
    space.firstSolutionMs = before - space.control.timeLeftMs();
    try {
      const keptMs = finishingMs(instance, space, first.pairs.rows.length);
      const found = space.until(keptMs, () => engine(instance, space));
      return found.status === 'optimal' && found.isOpen
        ? betterOf(first, found, discounted(instance))
        : found;
    } catch (error) {
      if (error instanceof OutOfTime) return first;
      throw error;
    }
  };

/** Stops `engine` while there is still time to complete the best that it has offered. */
export const orBestSoFar =
  (engine: Engine): Engine =>
  (instance, space) => {
    const { firstSolutionMs, keptMs } = space;
    if (!instance.stopsEarly || firstSolutionMs === undefined) return engine(instance, space);
    try {
      return space.until(keptMs + COMPLETION_MARGIN * firstSolutionMs, () => engine(instance, space));
    } catch (error) {
      const solution = error instanceof OutOfTime && complete(instance, error.bestSoFar?.(), space);
      if (solution) return solution;
      throw error;
    }
  };

/** An engine that was stopped early may have been further from the optimum than a greedy choice is. */
function betterOf(first: Solution, found: Solution, instance: Instance): Solution {
  if (instance.size === 'maximum' && sizeOf(first) !== sizeOf(found))
    return sizeOf(first) > sizeOf(found) ? first : found;
  // Goals matter more than the total, and the first solution knows nothing of them.
  if (instance.goals) return found;
  return totalOf(first, instance) < totalOf(found, instance) ? first : found;
}

/** A solution's total without the locked pairs, which every solution has. */
function totalOf({ pairs, counts }: Solution, instance: Instance): number {
  let total = 0;
  for (let at = 0; at < pairs.rows.length; at++)
    total += (instance.costs.costOf(pairs.rows[at], pairs.cols[at]) || 0) * (counts?.[at] ?? 1);
  const charge = (amount: number, times: number): void => {
    total += amount * times;
  };
  for (const name of SIDES) {
    const side = instance[name];
    if (side.penalty === 0 && !side.steps) continue;
    const loads = loadsOf(pairs[name], side.count, counts);
    for (let vertex = 0; vertex < side.count; vertex++) forEachCharge(side, vertex, loads[vertex], charge);
  }
  return total;
}
