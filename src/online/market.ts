import type { OfflineVertex, OnlineAlgorithm } from '../model/session.js';
import type { OverBudget, RunTable } from '../model/session-run.js';
import { IdTable } from './id-table.js';
import { fromMillionths } from './money.js';

/** The rules of a session, which never change. */
export interface Terms {
  algorithm: OnlineAlgorithm;
  /** This is present exactly when the offline vertices have budgets. */
  overBudget?: OverBudget;
}

/** Offline vertices in columns. A limit is a capacity, or a budget in millionths; weights are in millionths. */
export interface VertexList {
  ids: string[];
  limits: number[];
  weights: number[];
  /** Null, like no column at all, states nothing: a known vertex stays as it is, and a new one is not paused. */
  paused?: (boolean | null)[];
}

const BYTES_PER_VERTEX = 128;

/** The offline side, and how much of each vertex is used. Vertices are numbered as they were added. */
export class Market implements VertexList {
  readonly ids: string[] = [];
  readonly limits: number[] = [];
  readonly weights: number[] = [];
  readonly paused: (true | null)[] = [];
  readonly used: number[] = [];
  readonly overBudget: OverBudget | undefined;
  /** An estimate of the memory that it holds. */
  bytes = 0;
  private readonly table = new IdTable();

  constructor(overBudget: OverBudget | undefined) {
    this.overBudget = overBudget;
  }

  find(id: string): number | undefined {
    const vertex = this.table.find(id);
    // The table would take an id that is too long, or has a lone surrogate, for another.
    return vertex >= 0 && this.ids[vertex] === id ? vertex : undefined;
  }

  /** Finds an id that is given in UTF-8, or gives -1. */
  findText(source: Uint8Array, start: number, end: number): number {
    return this.table.findText(source, start, end);
  }

  /** Adds the new vertices, and gives the known ones their new limits and pauses. */
  update({ ids, limits, weights, paused }: VertexList): void {
    ids.forEach((id, entry) => {
      const vertex = this.find(id) ?? this.add(id, weights[entry]);
      this.limits[vertex] = limits[entry];
      this.paused[vertex] = (paused?.[entry] ?? this.paused[vertex]) || null;
    });
  }

  /** Gives what a match would earn now: 0 where the vertex cannot take it. `bid` counts only with budgets. */
  gainOf(vertex: number, bid: number): number {
    if (this.paused[vertex]) return 0;
    const left = this.limits[vertex] - this.used[vertex];
    if (this.overBudget === undefined) return left > 0 ? this.weights[vertex] : 0;
    if (bid <= left) return bid;
    return this.overBudget === 'clip' ? left : 0;
  }

  charge(vertex: number, gain: number): void {
    this.used[vertex] += this.overBudget === undefined ? 1 : gain;
  }

  refund(vertex: number, gain: number): void {
    this.used[vertex] -= this.overBudget === undefined ? 1 : gain;
  }

  toTable(): RunTable['offline'] {
    const { overBudget } = this;
    const limits = Float64Array.from(this.limits);
    return overBudget === undefined
      ? { kind: 'capacities', capacities: limits, weights: Float64Array.from(this.weights) }
      : { kind: 'budgets', budgets: limits, overBudget };
  }

  private add(id: string, weight: number): number {
    this.table.add(id);
    this.weights.push(weight);
    this.used.push(0);
    this.bytes += BYTES_PER_VERTEX + 4 * id.length;
    return this.ids.push(id) - 1;
  }
}

export function takesWeights({ algorithm, overBudget }: Terms): boolean {
  return algorithm === 'vertex-weighted' || (algorithm === 'greedy' && overBudget === undefined);
}

/** Gives one entry of a list, as a client would write it. */
export function describeVertex(terms: Terms, list: VertexList, entry: number): OfflineVertex {
  const id = list.ids[entry];
  const limit = list.limits[entry];
  const paused = list.paused?.[entry] ?? undefined;
  if (terms.overBudget) return { id, budget: fromMillionths(limit), paused };
  const weight = takesWeights(terms) ? fromMillionths(list.weights[entry]) : undefined;
  return { id, capacity: limit, weight, paused };
}
