import type { Arrival, OfflineVertex, OnlineAlgorithm } from '../../model/session.js';
import { range } from '../format.js';

export interface Scenario {
  about: string;
  algorithms: OnlineAlgorithm[];
  /** The control that sets `length`, if the scenario uses that. */
  control?: 'capacity' | 'bid';
  /** `size` is the number of offline vertices, and `length` the number of arrivals that fill one. */
  build(size: number, length: number): { offline: OfflineVertex[]; arrivals: Arrival[] };
}

export const BUDGET = 100;

const idsOf = (count: number): string[] => range(count).map((index) => `v${index}`);

const arrivalsOf = (lists: string[][]): Arrival[] =>
  lists.map((candidates, index) => ({ id: `q${index}`, candidates }));

/** Each phase can use one vertex fewer. Those that last longest are listed first, so greedy uses them up too early. */
const triangle = (size: number, phaseLength: number): string[][] =>
  range(size * phaseLength).map((index) => idsOf(size - Math.floor(index / phaseLength)));

export const SCENARIOS: Record<string, Scenario> = {
  'Shrinking choices': {
    about:
      'Each arrival can use one vertex fewer than the last. This is the worst case for RANKING, which still gets 1 − 1/e on average. No online algorithm can promise more.',
    algorithms: ['ranking', 'greedy'],
    build: (size) => ({
      offline: idsOf(size).map((id) => ({ id })),
      arrivals: arrivalsOf(triangle(size, 1)),
    }),
  },
  'Shrinking choices, with capacities': {
    about:
      'The same in phases, where each vertex can take several arrivals. BALANCE spreads the load without chance. Its guarantee is a half at a capacity of 1, and nears 1 − 1/e as capacities grow.',
    algorithms: ['ranking', 'balance', 'greedy'],
    control: 'capacity',
    build: (size, length) => ({
      offline: idsOf(size).map((id) => ({ id, capacity: length })),
      arrivals: arrivalsOf(triangle(size, length)),
    }),
  },
  'Advertisers with budgets': {
    about:
      'Queries come in phases, and each phase interests one advertiser fewer. Adwords discounts the bids of those who have spent much. Its guarantee nears 1 − 1/e as bids become small against budgets.',
    algorithms: ['adwords', 'greedy'],
    control: 'bid',
    build: (size, length) => ({
      offline: idsOf(size).map((id) => ({ id, budget: BUDGET })),
      arrivals: triangle(size, length).map((ids, index) => ({
        id: `q${index}`,
        bids: Object.fromEntries(ids.map((id) => [id, BUDGET / length])),
      })),
    }),
  },
  'A trap for greedy': {
    about:
      'Half the vertices are worth a little more. The first arrivals can use anything, and the rest only that half, which greedy has just given away.',
    algorithms: ['vertex-weighted', 'greedy'],
    build: (size) => ({
      offline: idsOf(size).map((id, index) => ({ id, weight: index < size / 2 ? 1.05 : 1 })),
      arrivals: arrivalsOf(range(size).map((index) => idsOf(index < size / 2 ? size : size / 2))),
    }),
  },
};
