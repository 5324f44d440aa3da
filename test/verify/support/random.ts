import fc from 'fast-check';
import { seededRandom } from '../../support/problems.js';

/** Small random choices from a seed. */
export class Random {
  readonly unit: () => number;

  constructor(seed: number) {
    this.unit = seededRandom(seed);
  }

  int(low: number, high: number) {
    return low + Math.floor(this.unit() * (high - low + 1));
  }

  chance(probability: number) {
    return this.unit() < probability;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.int(0, items.length - 1)];
  }

  list<Item>(length: number, make: (at: number) => Item) {
    return Array.from({ length }, (_, at) => make(at));
  }
}

export function forSeeds(numRuns: number, test: (random: Random) => void) {
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.integer())), (seed) => test(new Random(seed))),
    { numRuns },
  );
}

export function randoms(count: number) {
  return fc.sample(fc.noBias(fc.integer()), count).map((seed) => new Random(seed));
}
