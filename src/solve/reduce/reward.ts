// A given size under loads of 1, as a problem of any size with a reward for each pair. The least total is convex
// in the size, so some reward makes that size the best, and it is the size dual.
import type { PairList } from '../../model/problem.js';
import {
  amountAt,
  dualsOf,
  type Engine,
  type Instance,
  leadingSide,
  mapAmount,
  NO_LOCKS,
  SIDES,
  type SideName,
  type Solution,
  sortedPairs,
  spread,
} from '../core/instance.js';
import { OutOfTime, type Workspace } from '../core/workspace.js';
import { rankCheapest } from '../costs/cheapest.js';

interface Trial {
  pairs: PairList;
  size: number;
  /** The cost of the pairs, less the penalties that they save. */
  total: number;
  reward?: number;
  solution?: Solution;
}

/** The first trials climb to the size from below. Each aims this many times as far as seems needed, so that one passes it. */
const OVERSHOOT = 2;
/** A step of the climb is at most this many times the last. */
const LONGEST_CLIMB = 8;
/** A climb that takes more steps than this may be after a sentinel's reward, so the largest size becomes the upper end. */
const MOST_CLIMBS = 8;

/** The instance must have no minimums, and a size below the largest. `engine` must take `"any"` and `"maximum"`. */
export const byReward =
  (engine: Engine): Engine =>
  (instance, space) => {
    const size = Number(instance.size);
    const lead = leadingSide(instance) ?? 'rows';
    const { penalty } = instance[lead];
    const solve = (trial: Instance): Solution => {
      const solution = engine(trial, space) as Solution;
      // The search needs the optimum of each trial.
      if (solution.isOpen) throw new OutOfTime(() => solution);
      return solution;
    };
    const tryReward = (reward: number, start: Trial['solution']): Required<Trial> => {
      space.count('rewardTrials');
      const rewarded = { ...instance[lead], penalty: mapAmount(penalty, (own) => own + reward) };
      const solution = solve({ ...instance, [lead]: rewarded, size: 'any', start });
      return { ...trialOf(solution.pairs, instance), reward, solution };
    };
    const proven = (pairs: PairList, { reward, solution }: Required<Trial>): Solution => {
      const duals = dualsOf(solution, lead);
      for (let vertex = 0; vertex < duals.length; vertex++) duals[vertex] -= reward;
      return { ...solution, pairs, sizeDual: reward };
    };

    const { start } = instance;
    let hint = start && ({ ...start, sizeDual: 0, status: 'optimal' } as Solution);
    let low: Trial = trialOf(NO_LOCKS, instance);
    let high: Trial | undefined;
    // If no vertex were in another's way, the size would be the number of those whose best pair pays.
    const rewards = rewardsToPay(instance, lead, space);
    let [before, reward] = [{ reward: rewards[0], size: 0 }, rewards[Math.min(size, rewards.length - 1)]];
    for (let climb = 0; !high && climb < MOST_CLIMBS && reward > before.reward; climb++) {
      const trial = tryReward(reward, hint);
      hint = trial.solution;
      if (trial.size === size) return proven(trial.pairs, trial);
      if (trial.size > size) high = trial;
      else low = trial;
      const strides = Math.min(LONGEST_CLIMB, (OVERSHOOT * (size - trial.size)) / (trial.size - before.size));
      const rise = strides * (reward - before.reward);
      [before, reward] = [
        trial,
        reward + (Number.isInteger(reward) && Number.isInteger(trial.total) ? Math.ceil(rise) : rise),
      ];
    }
    high ??= trialOf(solve({ ...instance, size: 'maximum', start: undefined }).pairs, instance);
    for (let mayGuess = true; ; ) {
      const isWhole = Number.isInteger(low.total) && Number.isInteger(high.total);
      const guess: number | undefined = mayGuess ? guessReward(low, high, size) : undefined;
      // At this reward the two are as good as each other. If no size between is better, every one ties.
      const even = (high.total - low.total) / (high.size - low.size);
      const trial = tryReward(guess === undefined ? even : isWhole ? Math.round(guess) : guess, hint);
      hint = trial.solution;
      if (trial.size === size) {
        if (!isWhole || Number.isInteger(trial.reward)) return proven(trial.pairs, trial);
        // Integers allow no gap, so their duals must be whole. The rewards that suit a size have whole ends.
        const whole = tryReward(Math.round(trial.reward), hint);
        return proven(
          trial.pairs,
          whole.total - trial.total === whole.reward * (whole.size - size) ? whole : trial,
        );
      }
      const isBetween = low.size < trial.size && trial.size < high.size;
      if (!isBetween && guess === undefined) return proven(augmented(low.pairs, high.pairs, size), trial);
      const before = high.size - low.size;
      if (isBetween && trial.size < size) low = trial;
      else if (isBetween) high = trial;
      mayGuess = guess === undefined || 2 * (high.size - low.size) <= before;
    }
  };

/** For each vertex of `side` that has a pair, the least reward at which one pays, in rising order. */
function rewardsToPay(instance: Instance, side: SideName, space: Workspace): Float64Array {
  const [rowDuals, colDuals] = SIDES.map((name) =>
    spread(instance[name].penalty, new Float64Array(instance[name].count)),
  );
  const counts = new Int32Array(instance[side].count).fill(1);
  const duals = { rowDuals, colDuals, sizeDual: 0 };
  return space.scope(() => rankCheapest(instance.costs, side, counts, { duals }, space).reduced.sort());
}

function trialOf(pairs: PairList, { rows, cols, costs }: Instance): Trial {
  let total = 0;
  for (let at = 0; at < pairs.rows.length; at++) {
    const row = pairs.rows[at];
    const col = pairs.cols[at];
    total += costs.costOf(row, col) - amountAt(rows.penalty, row) - amountAt(cols.penalty, col);
  }
  return { pairs, size: pairs.rows.length, total };
}

/** Guesses as if the size grew evenly with the reward. */
function guessReward(low: Trial, high: Trial, size: number): number | undefined {
  if (low.reward === undefined || high.reward === undefined) return undefined;
  return low.reward + ((high.reward - low.reward) * (size - low.size)) / (high.size - low.size);
}

/** Grows `fewer` to `size` pairs along the paths on which it differs from `more`. */
function augmented(fewer: PairList, more: PairList, size: number): PairList {
  const colOf = new Map(Array.from(fewer.rows, (row, at) => [row, fewer.cols[at]]));
  const rowOf = new Map(Array.from(fewer.cols, (col, at) => [col, fewer.rows[at]]));
  const wanted = new Map(Array.from(more.rows, (row, at) => [row, more.cols[at]]));
  for (const root of more.rows.filter((row) => !colOf.has(row))) {
    if (colOf.size === size) break;
    const path: number[] = [];
    let row: number | undefined = root;
    for (; row !== undefined && wanted.has(row); row = rowOf.get(wanted.get(row) as number)) path.push(row);
    if (row === undefined) for (const member of path) colOf.set(member, wanted.get(member) as number);
  }
  return sortedPairs({ rows: [...colOf.keys()], cols: [...colOf.values()] });
}
