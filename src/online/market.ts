import type { OfflineVertex, OnlineAlgorithm } from '../model/session.js';
import type { OverBudget, RunTable } from '../model/session-run.js';
import { IdTable } from './id-table.js';
import { fromMillionths } from './money.js';

/** The rules of a session, which never change. */
export interface Terms {
  algorithm: OnlineAlgorithm;
  /** Present exactly when the offline vertices have budgets. */
  overBudget?: OverBudget;
}

/** Offline vertices in columns. A limit is a capacity, or a budget in millionths; weights are in millionths. */
export interface VertexList {
  ids: string[];
  limits: number[];
  weights: number[];
}

const BYTES_PER_VERTEX = 120;

/** The offline side, and how much of each vertex is used. Vertices are numbered as they were added. */
export class Market implements VertexList {
  readonly ids: string[] = [];
  readonly limits: number[] = [];
  readonly weights: number[] = [];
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

  /** The same for an id in UTF-8, with -1 for none. */
  findText(source: Uint8Array, start: number, end: number): number {
    return this.table.findText(source, start, end);
  }

  /** Adds the new vertices, and gives the known ones their new limits. */
  update({ ids, limits, weights }: VertexList): void {
    ids.forEach((id, entry) => {
      const known = this.find(id);
      if (known !== undefined) {
        this.limits[known] = limits[entry];
        return;
      }
      this.table.add(id);
      this.ids.push(id);
      this.limits.push(limits[entry]);
      this.weights.push(weights[entry]);
      this.used.push(0);
      this.bytes += BYTES_PER_VERTEX + 4 * id.length;
    });
  }

  /** What a match would earn now: 0 where the vertex cannot take it. `bid` counts only with budgets. */
  gainOf(vertex: number, bid: number): number {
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
}

export function takesWeights({ algorithm, overBudget }: Terms): boolean {
  return algorithm === 'vertex-weighted' || (algorithm === 'greedy' && overBudget === undefined);
}

/** One entry of a list, as a client would write it. */
export function describeVertex(terms: Terms, list: VertexList, entry: number): OfflineVertex {
  const id = list.ids[entry];
  const limit = list.limits[entry];
  if (terms.overBudget) return { id, budget: fromMillionths(limit) };
  if (takesWeights(terms)) return { id, capacity: limit, weight: fromMillionths(list.weights[entry]) };
  return { id, capacity: limit };
}
