import fc from 'fast-check';

/** Small random choices from a seed. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = seed | 0;
  }

  unit() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (((mixed ^ (mixed >>> 15)) >>> 0) + 0.5) / (2 ** 32 + 1);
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
