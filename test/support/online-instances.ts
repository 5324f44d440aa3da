import { seededRandom } from '../../src/seeds.js';

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Phase t has `copies` arrivals that can use the first n − t vertices. Hindsight matches them all. */
export function triangular(n: number, copies = 1) {
  const offline = range(n).map((vertex) => ({ id: `v${vertex}`, capacity: copies }));
  const arrivals = range(n * copies).map((arrival) => ({
    id: `q${arrival}`,
    candidates: offline.slice(0, n - Math.floor(arrival / copies)).map(({ id }) => id),
  }));
  return { offline, arrivals };
}

/** The same instance with a budget for each capacity, and a bid of 1 for each candidate. */
export function withBudgets({ offline, arrivals }: ReturnType<typeof triangular>) {
  return {
    offline: offline.map(({ id, capacity }) => ({ id, budget: capacity })),
    arrivals: arrivals.map(({ id, candidates }) => ({
      id,
      bids: Object.fromEntries(candidates.map((name) => [name, 1])),
    })),
  };
}

/** A set-up and arrivals for `algorithm`, with demand near supply, and popular and unpopular vertices. */
export function randomInstance(
  algorithm: string,
  vertexCount: number,
  arrivalCount: number,
  seed = 'instance',
) {
  const random = seededRandom(seed);
  const upTo = (most: number) => 1 + Math.floor(random() * most);
  const share = Math.ceil((2 * arrivalCount) / vertexCount);
  const offline = range(vertexCount).map((vertex) => {
    const id = `v${vertex}`;
    if (algorithm === 'adwords') return { id, budget: upTo(60 * share) / 100 };
    const capacity = upTo(share);
    return ['vertex-weighted', 'greedy'].includes(algorithm)
      ? { id, capacity, weight: upTo(900) / 100 }
      : { id, capacity };
  });
  const arrivals = range(arrivalCount).map((arrival) => {
    const id = `q${arrival}`;
    const candidates = [...new Set(range(upTo(5)).map(() => `v${Math.floor(vertexCount * random() ** 2)}`))];
    if (algorithm !== 'adwords') return { id, candidates };
    return { id, bids: Object.fromEntries(candidates.map((name) => [name, upTo(99) / 100])) };
  });
  return { setup: { algorithm, offline }, arrivals };
}

/** The same arrivals, asking in turn for no stated slots, and for 1, 2 and 3. */
export const withSlots = (arrivals: object[]) =>
  arrivals.map((arrival, index) => (index % 4 ? { ...arrival, slots: index % 4 } : arrival));
