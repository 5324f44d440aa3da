// What the engines for pairing take and give.
import type { Size } from '../../model/problem.js';
import type { CompressedRows } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';

/** A least total, with no locks. A size that is a number, or `"full"`, is one that the number of members permits. */
export interface Goal {
  /** What each member is charged if it stays single. */
  penalty: Float64Array;
  size: Size;
}

/** The certificate's sets. A parent comes after its children, and -1 is none. */
export interface Sets {
  of: Int32Array;
  parent: Int32Array;
  duals: Float64Array;
}

/** The duals of the certificate's formula for a least total. */
export interface PairingDuals {
  duals: Float64Array;
  sizeDual: number;
  sets: Sets;
}

/**
 * Tutte's proof that no more pairs exist. For each member, `SEPARATOR`, `REST`, or a name below the number of members for
 * its odd group. A member of an odd group has no pair that leaves it, except to a separator.
 */
export type Barrier = Int32Array;
export const REST = -1;
export const SEPARATOR = -2;

export interface Paired extends PairingDuals {
  status: 'optimal';
  /** Each member's partner, or -1. */
  mates: Int32Array;
  /** The proof of the size under `"maximum"`. None is needed if too few members are left for one more pair. */
  barrier?: Barrier;
  /** The exact engine gives here what rounding took off the duals, as further parts that add up to it exactly. */
  rests?: PairingDuals[];
}

export type PairingOutcome = Paired | { status: 'infeasible'; barrier: Barrier };

/** `edges` has each pair once. */
export type PairingEngine = (edges: CompressedRows, goal: Goal, space: Workspace) => PairingOutcome;

export const noSets = (count: number): Sets => ({
  of: new Int32Array(count).fill(-1),
  parent: new Int32Array(0),
  duals: new Float64Array(0),
});

/** Puts sets that are listed with each parent before its children into the certificate's order. */
export function reversed({ of, parent, duals }: Sets): Sets {
  const renamed = (set: number): number => (set < 0 ? -1 : parent.length - 1 - set);
  return { of: of.map(renamed), parent: parent.map(renamed).reverse(), duals: duals.slice().reverse() };
}

/** Turns a barrier into a ray. A `sizeDual` of 2 rules out more pairs, and one of 0 rules out pairing everyone. */
export function rayOf(barrier: Barrier, sizeDual: 0 | 2): PairingDuals {
  const sizes = new Int32Array(barrier.length);
  for (const group of barrier) if (group >= 0) sizes[group]++;
  let setCount = 0;
  const setOfGroup = sizes.map((size) => (size > 1 ? setCount++ : -1));
  const duals = new Float64Array(barrier.length);
  for (let member = 0; member < duals.length; member++)
    duals[member] = Math.min(0, barrier[member]) + 1 - sizeDual / 2;
  const sets = {
    of: barrier.map((group) => (group < 0 ? -1 : setOfGroup[group])),
    parent: new Int32Array(setCount).fill(-1),
    duals: new Float64Array(setCount).fill(2),
  };
  return { duals, sizeDual, sets };
}
