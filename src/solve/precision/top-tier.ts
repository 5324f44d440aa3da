import type { Control } from '../../model/control.js';
import { amountAt } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import type { Instance } from '../instance/instance.js';

/** In its own unit a tier must be small integers, which the engines add exactly. */
const MOST_UNITS = 2 ** 30;
const EXPONENTS = 2048;

/** Exact, as the remainder of two floats is. Gives 0 once the divisor is too small to be of use. */
function commonUnit(a: number, b: number): number {
  if (b === 0) return 0;
  const finest = Math.max(a, b) / MOST_UNITS;
  let [unit, rest] = [a, b];
  while (rest > 0 && rest >= finest) [unit, rest] = [rest, unit % rest];
  return rest > 0 || unit < finest ? 0 : unit;
}

/** For each binary exponent: a magnitude that has it, or 0, and the common unit of all that do, or 0. */
class Census {
  readonly examples = new Float64Array(EXPONENTS);
  readonly units = new Float64Array(EXPONENTS);
  private readonly bits = new DataView(new ArrayBuffer(8));

  /** No tier reaches down to here, as the amounts of this size have no common unit. */
  private floor = 0;

  countAll(amounts: Float64Array, count: number): void {
    let last = 0;
    for (let at = 0; at < count; at++) {
      const size = Math.abs(amounts[at]);
      // One test, which nearly always holds, where two would each be a coin's toss.
      if (+(size <= this.floor) | +(size === last)) continue;
      last = size;
      this.count(size);
    }
  }

  count(size: number): void {
    if (size <= this.floor) return;
    this.bits.setFloat64(0, size);
    const exponent = this.bits.getUint16(0) >>> 4;
    this.units[exponent] = this.examples[exponent] === 0 ? size : commonUnit(size, this.units[exponent]);
    this.examples[exponent] = size;
    if (this.units[exponent] === 0) this.floor = size;
  }
}

/** A unit such that every cost and penalty is a multiple of it, or so small that no trade among those makes one. */
export function topTierUnit(instance: Instance, control: Control): number | undefined {
  const { rows, cols } = instance;
  const census = new Census();
  forEachRow(instance, control, (_, count, { costs }) => census.countAll(costs, count));
  for (const { count, penalty } of [rows, cols])
    for (let at = 0; at < count; at++) census.count(Math.abs(amountAt(penalty, at)));

  const { examples, units } = census;
  const exponents = [...examples.keys()].filter((exponent) => examples[exponent] > 0).reverse();
  // A solution that is not the best can be bettered along one cycle, which has at most this many arcs.
  const longestCycle = 2 * Math.min(rows.count, cols.count) + 4;
  let unit = examples[exponents[0]];
  for (const [position, exponent] of exponents.entries()) {
    unit = commonUnit(unit, units[exponent]);
    if (unit === 0 || examples[exponents[0]] / unit > MOST_UNITS) return undefined;
    const rest = 2 * (examples[exponents[position + 1]] ?? 0);
    if (unit > 2 * longestCycle * rest) return unit;
  }
  return undefined;
}
