import type { OnlineAlgorithm } from '../../model/session.js';
import { isAbsent, isIndex, mismatch } from '../common/untrusted.js';
import { sha256 } from './sha256.js';

export interface Vertex {
  id: string;
  index: number;
  /** Its capacity, or its budget in millionths. */
  room: number;
  used: number;
  paused: boolean;
  /** Its weight, in millionths. */
  weight: number;
  /** Its random rank, where the algorithm has one and the seed is known. */
  rank: number;
}

/** What an arrival means to one vertex, in millionths. */
export interface Offer {
  vertex: Vertex;
  /** The weight, or the bid as it counts. */
  amount: number;
  /** What a match would earn now. */
  gain: number;
}

export interface Rule {
  /** The algorithm picks the offer with the highest score. */
  score(offer: Offer): number;
  /** How far, relatively, a pick may fall short of the best score. With none, the tie rule is checked too. */
  leeway: number;
  needsSeed: boolean;
}

/** e^x differs between languages. */
const LEEWAY_OF_EXP = 1e-12;

export const RULES: Readonly<Record<OnlineAlgorithm, Rule>> = {
  ranking: { score: ({ vertex }) => -vertex.rank, leeway: 0, needsSeed: true },
  'vertex-weighted': {
    score: ({ vertex, amount }) => -amount * Math.expm1(vertex.rank - 1),
    leeway: LEEWAY_OF_EXP,
    needsSeed: true,
  },
  balance: { score: ({ vertex }) => -vertex.used / vertex.room, leeway: 0, needsSeed: false },
  adwords: {
    score: ({ vertex, amount }) => -amount * Math.expm1((vertex.used - vertex.room) / vertex.room),
    leeway: LEEWAY_OF_EXP,
    needsSeed: false,
  },
  greedy: { score: ({ gain }) => gain, leeway: 0, needsSeed: false },
};

export function isAlgorithm(name: unknown): name is OnlineAlgorithm {
  return typeof name === 'string' && Object.hasOwn(RULES, name);
}

export function rankOf(seed: string, id: string): number {
  const [high, low] = sha256(`${seed}:${id}`);
  return (high * 2 ** 21 + (low >>> 11)) / 2 ** 53;
}

/** Finds an offer that the rule puts before `pick`, if there is one. */
export function betterOffer(rule: Rule, pick: Offer, offers: readonly Offer[]): Offer | undefined {
  const picked = rule.score(pick);
  return offers.find((offer) => {
    if (offer.gain === 0) return false;
    const score = rule.score(offer);
    if (rule.leeway > 0) return picked < score * (1 - rule.leeway);
    return score > picked || (score === picked && offer.vertex.index < pick.vertex.index);
  });
}

export const MILLION = 1e6;
export const MOST_SLOTS = 100;
const LARGEST_AMOUNT = 1e9;

/** Gives an amount in whole millionths, or undefined if the value is no valid amount. */
export function millionthsOf(value: unknown): number | undefined {
  if (typeof value !== 'number' || !(value >= 0 && value <= LARGEST_AMOUNT)) return undefined;
  const millionths = Math.round(value * MILLION);
  return millionths / MILLION === value ? millionths : undefined;
}

export function readMillionths(value: unknown, place: string): number {
  return millionthsOf(value) ?? mismatch(place, value, 'an amount from 0 to 1e9, with at most six decimals');
}

export function readCapacity(value: unknown, place: string): number {
  const isCount =
    typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= LARGEST_AMOUNT;
  return isCount ? value : mismatch(place, value, 'an integer from 0 to 1e9');
}

export function readSlots(value: unknown, place: string): number {
  const isCount = isIndex(value, MOST_SLOTS + 1) && value > 0;
  return isCount ? value : mismatch(place, value, `an integer from 1 to ${MOST_SLOTS}`);
}

export function readFlag(value: unknown, place: string): boolean | undefined {
  if (isAbsent(value)) return undefined;
  return typeof value === 'boolean' ? value : mismatch(place, value, 'true or false');
}

/** Gives what a bid counts as, in picking and in the bound. */
export function countedBid(bid: number, budget: number, overBudget: 'clip' | 'skip'): number {
  if (bid <= budget) return bid;
  return overBudget === 'clip' ? budget : 0;
}
