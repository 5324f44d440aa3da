// Raises a concave function by subgradient steps towards a target (Polyak 1969).

export interface Concave {
  evaluate(point: Float64Array): number;
  /** A subgradient at the point that was evaluated last. */
  gradient: Float64Array;
  /** Moves `point` back into the function's domain, after a step from `before`. */
  project(point: Float64Array, before: Float64Array): void;
}

export interface Goal {
  /** The ascent ends at a value above this. */
  enough(): number;
  /** The value that steps aim at. It is above `best`. */
  target(best: number): number;
  /** The function is a ray's: it scales with the point, so the point keeps its length. */
  isScaleFree: boolean;
  onStep?(step: number): void;
}

export interface Effort {
  /** Steps begin at this share of the way to the target, and the ascent ends once they are below `last`. */
  first: number;
  last: number;
  /** The share is halved after this many steps that gain next to nothing. */
  patience: number;
  /** The ascent ends after this many steps, unless they have halved what is missing. */
  steps: number;
}

/** A step gains next to nothing if that is less than this share of what is missing. */
const LEAST_GAIN = 1e-3;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/** Gives the best value, and leaves its point in `best`. */
export function ascend(concave: Concave, best: Float64Array, goal: Goal, effort: Effort): number {
  const { gradient } = concave;
  const [point, before, direction] = [best.slice(), best.slice(), new Float64Array(best.length)];
  const squaredLength = dot(best, best);
  let [bestValue, share, idle, missingBefore] = [-Infinity, effort.first, 0, Infinity];
  for (let step = 0; share >= effort.last; step++) {
    const value = concave.evaluate(point);
    if (Number.isNaN(value)) break;
    goal.onStep?.(step);
    const gain = value - bestValue;
    if (gain > 0) {
      bestValue = value;
      best.set(point);
    }
    if (bestValue > goal.enough() || bestValue === Infinity) break;
    const target = goal.target(bestValue);
    const missing = target - bestValue;
    idle = gain > LEAST_GAIN * share * missing ? 0 : idle + 1;
    if (idle >= effort.patience) [share, idle] = [share / 2, 0];
    if (step % effort.steps === 0) {
      if (!(missing < missingBefore / 2)) break;
      missingBefore = missing;
    }

    const outward = goal.isScaleFree && squaredLength > 0 ? dot(gradient, point) / squaredLength : 0;
    for (let at = 0; at < point.length; at++) direction[at] = gradient[at] - outward * point[at];
    const length = (share * (target - value)) / dot(direction, direction);
    if (!Number.isFinite(length)) break;
    before.set(point);
    for (let at = 0; at < point.length; at++) point[at] += length * direction[at];
    concave.project(point, before);
    const scale = goal.isScaleFree ? Math.sqrt(squaredLength / dot(point, point)) : 1;
    if (scale !== 1 && scale > 0 && scale < Infinity)
      for (let at = 0; at < point.length; at++) point[at] *= scale;
  }
  return bestValue;
}
