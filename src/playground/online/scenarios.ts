import type { Arrival, OfflineVertex, OnlineAlgorithm } from '../../model/session.js';
import { range } from '../format.js';

export interface Scenario {
  about: string;
  algorithms: OnlineAlgorithm[];
  /** The numbers of offline vertices at which it is run. */
  sizes: number[];
  build(size: number): { offline: OfflineVertex[]; arrivals: Arrival[] };
}

const PHASE_LENGTH = 10;
const SMALL = [2, 4, 8, 16, 32, 64];
const LARGE = [...SMALL, 128];

const idsOf = (count: number): string[] => range(count).map((index) => `v${index}`);

const arrivalsOf = (lists: string[][]): Arrival[] =>
  lists.map((candidates, index) => ({ id: `q${index}`, candidates }));

/** Each phase can use one vertex fewer. Those that stay useful are listed first, so ties waste them. */
const triangle = (size: number, phaseLength: number): string[][] =>
  range(size * phaseLength).map((index) => idsOf(size - Math.floor(index / phaseLength)));

export const SCENARIOS: Record<string, Scenario> = {
  'Shrinking choices': {
    about:
      'Each arrival can use one vertex fewer than the last. This is the worst case for RANKING, which still gets 1 − 1/e. No online algorithm can promise more.',
    algorithms: ['ranking', 'greedy'],
    sizes: LARGE,
    build: (size) => ({
      offline: idsOf(size).map((id) => ({ id })),
      arrivals: arrivalsOf(triangle(size, 1)),
    }),
  },
  'Shrinking choices, with capacities': {
    about: `The same in phases, where each vertex can take ${PHASE_LENGTH} arrivals. BALANCE spreads the load without chance. Its guarantee nears 1 − 1/e from below as capacities grow.`,
    algorithms: ['ranking', 'balance', 'greedy'],
    sizes: SMALL,
    build: (size) => ({
      offline: idsOf(size).map((id) => ({ id, capacity: PHASE_LENGTH })),
      arrivals: arrivalsOf(triangle(size, PHASE_LENGTH)),
    }),
  },
  'Advertisers with budgets': {
    about:
      'Queries come in phases, and each phase interests one advertiser fewer. Adwords discounts the bids of those who have spent much. Its guarantee nears 1 − 1/e as bids become small against budgets.',
    algorithms: ['adwords', 'greedy'],
    sizes: SMALL,
    build: (size) => ({
      offline: idsOf(size).map((id) => ({ id, budget: PHASE_LENGTH })),
      arrivals: triangle(size, PHASE_LENGTH).map((ids, index) => ({
        id: `q${index}`,
        bids: Object.fromEntries(ids.map((id) => [id, 1])),
      })),
    }),
  },
  'A trap for greedy': {
    about:
      'Half the vertices are worth a little more. The first arrivals can use anything, and the rest only that half, which greedy has just given away.',
    algorithms: ['vertex-weighted', 'greedy'],
    sizes: LARGE,
    build: (size) => ({
      offline: idsOf(size).map((id, index) => ({ id, weight: index < size / 2 ? 1.05 : 1 })),
      arrivals: arrivalsOf(range(size).map((index) => idsOf(index < size / 2 ? size : size / 2))),
    }),
  },
};
