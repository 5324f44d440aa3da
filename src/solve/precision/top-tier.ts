import type { Control } from '../../model/control.js';
import { amountAt } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import type { Instance } from '../instance/instance.js';

/** In its own unit a tier must be small integers, which the engines add exactly. */
const MOST_UNITS = 2 ** 30;
const EXPONENTS = 2048;

/** Exact, as the remainder of two floats is. Gives 0 once the divisor is too small to be of use. */
function commonUnit(a: number, b: number): number {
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

  count(amount: number): void {
    this.bits.setFloat64(0, amount, true);
    const exponent = (this.bits.getUint32(4, true) >>> 20) & (EXPONENTS - 1);
    const size = Math.abs(amount);
    const example = this.examples[exponent];
    if (size === 0 || size === example || (example > 0 && this.units[exponent] === 0)) return;
    this.examples[exponent] = size;
    this.units[exponent] = example === 0 ? size : commonUnit(size, this.units[exponent]);
  }
}

/** A unit such that every cost and penalty is a multiple of it, or so small that no trade among those makes one. */
export function topTierUnit(instance: Instance, control: Control): number | undefined {
  const { rows, cols } = instance;
  const census = new Census();
  forEachRow(instance, control, (_, count, { costs }) => {
    for (let entry = 0; entry < count; entry++) census.count(costs[entry]);
  });
  for (const { count, penalty } of [rows, cols])
    for (let at = 0; at < count; at++) census.count(amountAt(penalty, at));

  const { examples, units } = census;
  const exponents = [...examples.keys()].filter((exponent) => examples[exponent] > 0).reverse();
  // A solution that is not the best can be bettered along one cycle, which has at most this many arcs.
  const longestCycle = 2 * Math.min(rows.count, cols.count) + 4;
  let unit = examples[exponents[0]];
  for (const [position, exponent] of exponents.entries()) {
    unit = units[exponent] && commonUnit(unit, units[exponent]);
    if (unit === 0 || examples[exponents[0]] / unit > MOST_UNITS) return undefined;
    const rest = 2 * (examples[exponents[position + 1]] ?? 0);
    if (unit > 2 * longestCycle * rest) return unit;
  }
  return undefined;
}
