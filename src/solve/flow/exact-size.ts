import { type Hint, solveWithSmallDuals } from '../sparse/attempts.js';
import { balance } from '../sparse/balance.js';
import type { Meter } from '../sparse/meter.js';
import { type Graph, type Network, roundingSlack } from '../sparse/network.js';
import { type Finding, rayOfShortage, solutionOf } from './outcome.js';
import { SizeDial } from './size-dial.js';
import { flipTiedPaths } from './tied-paths.js';
import type { FlowDuals } from './types.js';

/** Closer than this to the size, single steps are cheaper than a jump. */
const STEPS_BEFORE_JUMPING = 3;
const MOST_JUMPS = 100;
const JUMP_GROWTH = 8;

/** An optimal size at some size dual. The size never falls as the dual rises. */
interface Reading {
  sizeDual: number;
  size: number;
}

/** Exactly `size` pairs: looks for the size dual at which that many pay. */
export function solveExactSize(graph: Graph, size: number, hint: Hint | undefined, meter: Meter): Finding {
  let sizeDual = 0;
  const { network, failure } = solveWithSmallDuals(graph, hint, meter, (attempt, licence) => {
    const dial = new SizeDial(attempt);
    if (licence !== 'hint') dial.turnTo(leastCost(attempt));
    const shortage = balance(attempt, licence);
    const ray = shortage
      ? rayOfShortage(attempt, shortage)
      : reachSize(attempt, dial, size, licence !== 'paths');
    sizeDual = attempt.sizeDual;
    dial.release();
    return ray;
  });
  if (failure) return { status: 'infeasible', ray: failure };
  const solution = solutionOf(network);
  solution.duals.sizeDual = sizeDual;
  return solution;
}

/** At this size dual, no pair pays yet. */
function leastCost(network: Network): number {
  const { cost } = network.rows.edges;
  let least = cost.length > 0 ? cost[0] : 0;
  for (let edge = 1; edge < cost.length; edge++) if (cost[edge] < least) least = cost[edge];
  return least;
}

/** Steps always get closer and end the search. Jumps only save steps, so any guess is safe. */
function reachSize(network: Network, dial: SizeDial, size: number, mayJump: boolean): FlowDuals | undefined {
  const readings: Reading[] = [];
  let jumpsLeft = mayJump ? MOST_JUMPS : 0;
  let stepsDue = STEPS_BEFORE_JUMPING;
  for (let now = network.pairCount; now !== size; now = network.pairCount) {
    readings.push({ sizeDual: network.sizeDual, size: now });
    const far = stepsDue <= 0 && jumpsLeft > 0 && Math.abs(size - now) > STEPS_BEFORE_JUMPING;
    const guess = far ? guessSizeDual(readings, size, network) : undefined;
    if (guess !== undefined) {
      jumpsLeft--;
      network.meter.count('sizeJumps');
      network.noteGuess([guess]);
      dial.turnTo(guess);
      balance(network, 'guesses');
      // A size that was read before means a plateau, whose edge only a step can find.
      const reached = network.pairCount;
      if (readings.some((reading) => reading.size === reached)) stepsDue = 2;
      continue;
    }
    const before = network.sizeDual;
    const ray = dial.step(size > now ? 1 : -1);
    if (ray) return ray;
    stepsDue--;
    const isTied = Math.abs(network.sizeDual - before) <= roundingSlack(before, before);
    if (isTied && Math.abs(size - now) > 1) flipTiedPaths(network, size - network.pairCount);
  }
  return undefined;
}

/** The secant through the last two readings, kept between the nearest on each side, or from growing too fast. */
function guessSizeDual(readings: Reading[], size: number, network: Network): number | undefined {
  const last = readings[readings.length - 1];
  const earlier = readings.findLast((reading) => reading.sizeDual !== last.sizeDual);
  if (!earlier) return undefined;
  const low = Math.max(...readings.filter((at) => at.size < size).map((at) => at.sizeDual));
  const high = Math.min(...readings.filter((at) => at.size > size).map((at) => at.sizeDual));
  const stride = Math.abs(last.sizeDual - earlier.sizeDual);
  const move = ((size - last.size) * stride) / Math.abs(last.size - earlier.size);
  let guess = last.sizeDual + Math.sign(move) * Math.min(Math.abs(move), JUMP_GROWTH * stride);
  if (guess <= low || guess >= high) guess = (low + high) / 2;
  guess = network.round(guess);
  return guess > low && guess < high ? guess : undefined;
}
