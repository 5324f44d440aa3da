// Finds the pairs that are optimal in the small amounts too, by solving the leading bits of the amounts first.
//
// Method. This is cost scaling (Röck 1980) with digits as wide as float64 adds exactly. A stage splits every amount into
// a whole number of units and a rest. The whole parts are solved, which is exact, and traded for small integers with
// the same face. Those are the leading digits of the next stage. The last solve is of the rests, with the small
// integers beside them at just enough weight to come first.
//
// Large amounts are mostly a few multiples of one number, such as 1e9. With that as the unit the whole parts are small
// as they stand, and one solve does it all.
//
// Invariant. A solution that is not the best can be bettered along one cycle, which changes at most `terms` amounts. So
// a step off the face that costs `terms` times the largest rest never pays (Tardos 1985).
import { quotasCross } from '../core/groups.js';
import type { Instance, Solution } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import type { Costs } from '../costs/costs.js';
import { isCloud } from '../costs/point-tree.js';
import { type Charges, chargesOf, largestSize, withCharges } from './amounts.js';
import { type Face, faceOf, type Surcharge } from './face.js';
import type { Sample } from './magnitudes.js';

/** The whole parts of a stage have this many bits. HiGHS keeps fewer than the other engines. */
const BITS = { flows: 44, crossing: 30 };
/** A stage gains at least this many bits on the one before it, so the stages end. */
const LEAST_BITS_GAINED = 4;
/** A cost on a face is the sum of a reduced cost and a few duals, so it is at most this many times the reach. */
const WHOLES_PER_REACH = 8;
/** A common unit may be this many times smaller than the largest amount. */
const MOST_MULTIPLES = 1024;
/** Whole parts up to this size need no solve of their own, as their face would have none that are much smaller. */
const SMALL_WHOLE = 16;
/** An amount that falls just short of a multiple of a common unit counts as that multiple. */
const NEARLY = 1 + 1 / (4 * MOST_MULTIPLES);

interface Stage {
  unit: number;
  /** The factor that an amount in units takes before it is truncated. */
  stretch: number;
  /** How many units one whole of the stage before is worth. */
  carry: number;
  face?: Face;
}

/** The largest whole part and the largest rest of some amounts. */
interface Extent {
  whole: number;
  rest: number;
}

const powerOfTwoFrom = (exponent: number): number => Math.max(Number.MIN_VALUE, 2 ** Math.ceil(exponent));

/** Moves whole units from the rests to the wholes, with no rounding. */
function split(
  { unit, stretch, carry }: Stage,
  wholes: Float64Array,
  rests: Float64Array,
  count: number,
): void {
  // A multiple of either half of the unit's bits is exact.
  const tail = unit % powerOfTwoFrom(Math.log2(unit) - 26);
  const head = unit - tail;
  for (let at = 0; at < count; at++) {
    const units = Math.trunc((rests[at] / unit) * stretch);
    rests[at] = rests[at] - units * head - units * tail;
    wholes[at] = wholes[at] * carry + units;
  }
}

/** Euclid's algorithm, which takes a remainder for 0 once it is too small to be a unit. */
function commonUnit(sizes: Float64Array, largest: number): number {
  let unit = largest;
  for (const size of sizes) {
    for (let rest = Math.abs(size); rest > largest / MOST_MULTIPLES; )
      [unit, rest] = [rest, Math.abs(unit - rest * Math.round(unit / rest))];
  }
  return largest / Math.round(largest / unit);
}

/** An instance's amounts after some stages. The costs are worked out again whenever they are read. */
class Digits {
  private readonly instance: Instance;
  private readonly stages: Stage[];
  private readonly wholes: Charges;
  private readonly rests: Charges;

  constructor(
    instance: Instance,
    stages: Stage[] = [],
    wholes?: Charges,
    rests: Charges = chargesOf(instance),
  ) {
    this.instance = instance;
    this.stages = stages;
    this.wholes = wholes ?? rests.map((list) => new Float64Array(list.length));
    this.rests = rests;
  }

  after(stage: Stage): Digits {
    const [wholes, rests] = [this.wholes, this.rests].map((lists) => lists.map((list) => list.slice()));
    for (const [at, list] of rests.entries()) split(stage, wholes[at], list, list.length);
    return new Digits(this.instance, [...this.stages, stage], wholes, rests);
  }

  /** Trades the last stage's whole parts for the small integers that have the same face. */
  on(face: Face): Digits {
    const stages = this.stages.map((stage, at, all) => (at === all.length - 1 ? { ...stage, face } : stage));
    // A side whose whole parts are all equal has only one.
    const wholes = this.rests.map((list, which) =>
      list.map((_, at) => face.charges[which][at] ?? face.charges[which][0]),
    );
    return new Digits(this.instance, stages, wholes, this.rests);
  }

  restsOf(amounts: Float64Array): Float64Array {
    const rests = amounts.slice();
    for (const stage of this.stages) split(stage, new Float64Array(rests.length), rests, rests.length);
    return rests;
  }

  /** Whether no stage has changed any cost up to this size. */
  leavesAlone(cost: number): boolean {
    return this.stages.every(({ unit, stretch, face }) => !face && (cost / unit) * stretch < 1);
  }

  extentOfCharges(): Extent {
    const [whole, rest] = [this.wholes, this.rests].map((lists) =>
      Math.max(...lists.map((list) => largestSize(list))),
    );
    return { whole, rest };
  }

  extentOfCosts(space: Workspace): Extent {
    const wholes = new Float64Array(this.instance.cols.count);
    const extent = { whole: 0, rest: 0 };
    this.instance.costs.forEachRow(space, (row, { count, cols, costs }) => {
      this.splitRow(row, cols, wholes, costs, count);
      extent.whole = Math.max(extent.whole, largestSize(wholes, count));
      extent.rest = Math.max(extent.rest, largestSize(costs, count));
    });
    return extent;
  }

  /** The instance whose amounts are `ofWholes` times the whole parts plus `ofRests` times the rests. */
  weighed(ofWholes: number, ofRests: number, costs: Costs = this.weighedCosts(ofWholes, ofRests)): Instance {
    const charges = this.rests.map((list, which) =>
      list.map((rest, at) => ofWholes * this.wholes[which][at] + ofRests * rest + 0),
    );
    return { ...withCharges(this.instance, charges), costs };
  }

  private weighedCosts(ofWholes: number, ofRests: number): Costs {
    const wholes = new Float64Array(this.instance.cols.count);
    return this.instance.costs.rewritten((row, { count, cols, costs }) => {
      this.splitRow(row, cols, wholes, costs, count);
      for (let at = 0; at < count; at++) costs[at] = ofWholes * wholes[at] + ofRests * costs[at] + 0;
      return count;
    });
  }

  private splitRow(
    row: number,
    cols: Int32Array,
    wholes: Float64Array,
    rests: Float64Array,
    count: number,
  ): void {
    wholes.fill(0, 0, count);
    for (const stage of this.stages) {
      split(stage, wholes, rests, count);
      stage.face?.narrow(row, cols, wholes, count);
    }
  }
}

export interface StageSolver<Found> {
  /** Gives a solution that is known to be optimal, or else undefined. */
  solve(instance: Instance): Found | undefined;
  surcharge: Surcharge<Found>;
  /** If not, it declines where a stage would change a cost. Points are then no longer points, and far slower to solve. */
  mayChangeCosts: boolean;
}

/** Points have too many pairs to read. A sample's largest distance is near enough, as few terms of a cycle are so large. */
function largestCost({ costs }: Instance, sample: Sample, space: Workspace): number {
  let largest = largestSize(sample.costs);
  if (isCloud(costs)) return largest;
  costs.forEachRow(space, (_, pairs) => {
    largest = Math.max(largest, largestSize(pairs.costs, pairs.count));
  });
  return largest;
}

/**
 * The duals of what it finds are those of the last stage, and prove nothing about the instance. `terms` is at least the
 * number of amounts in which two neighbouring solutions differ.
 */
export function solveInStages<Found extends Solution>(
  instance: Instance,
  terms: number,
  sample: Sample,
  { solve, surcharge, mayChangeCosts }: StageSolver<Found>,
  space: Workspace,
): Found | undefined {
  const { costs, quotas } = instance;
  const bits = quotas && quotasCross(quotas) ? BITS.crossing : BITS.flows;
  const dearest = largestCost(instance, sample, space);
  const extentOf = (some: Digits): Extent => {
    const ofCosts = some.leavesAlone(dearest) ? { whole: 0, rest: dearest } : some.extentOfCosts(space);
    const { whole, rest } = some.extentOfCharges();
    return { whole: Math.max(whole, ofCosts.whole), rest: Math.max(rest, ofCosts.rest) };
  };

  let digits = new Digits(instance);
  let extent = extentOf(digits);
  // One whole is worth `weight`. After a wide break in the amounts, any greater weight would do as well.
  let [weight, isAfterBreak] = [0, true];

  const byCommonUnit = (): [Stage, Digits, Extent] | undefined => {
    const unit = commonUnit(digits.restsOf(sample.sizes), extent.rest);
    const stage = { unit, stretch: NEARLY, carry: Math.ceil(weight / unit) };
    const next = digits.after(stage);
    if (!mayChangeCosts && !next.leavesAlone(dearest)) return undefined;
    if (!(terms * largestSize(next.restsOf(sample.sizes)) <= unit)) return undefined;
    const found = extentOf(next);
    return terms * found.rest <= unit ? [stage, next, found] : undefined;
  };
  const byLeadingBits = (): [Stage, Digits, Extent] => {
    const width = Math.max(Math.log2(extent.whole) + Math.log2(weight), Math.log2(extent.rest));
    const unit = powerOfTwoFrom(Math.min(width - bits, Math.log2(weight || Infinity) - LEAST_BITS_GAINED));
    const stage = { unit, stretch: 1, carry: Math.ceil(weight / unit) };
    const next = digits.after(stage);
    return [stage, next, extentOf(next)];
  };

  do {
    space.count('stages');
    const common: [Stage, Digits, Extent] | undefined = isAfterBreak ? byCommonUnit() : undefined;
    if (!mayChangeCosts && !(common && common[2].whole <= SMALL_WHOLE)) return undefined;
    let stage: Stage;
    [stage, digits, extent] = common ?? byLeadingBits();
    const outweighing = terms * extent.rest;
    isAfterBreak = outweighing <= stage.unit;
    weight = isAfterBreak ? powerOfTwoFrom(Math.log2(outweighing || 1)) : stage.unit;
    if (extent.whole <= SMALL_WHOLE) continue;
    const wholes = digits.weighed(1, 0);
    const found = solve(wholes);
    if (!found || extent.rest === 0) return found;
    const reach = Math.ceil(outweighing / stage.unit + (found.gap ?? 0));
    digits = digits.on(faceOf(wholes, found, reach, surcharge));
    extent.whole = WHOLES_PER_REACH * reach;
  } while (extent.rest > 0 && sample.isDrownedBy(isAfterBreak ? extent.rest : terms * extent.rest));
  return solve(digits.weighed(weight, 1, digits.leavesAlone(dearest) ? costs : undefined));
}
