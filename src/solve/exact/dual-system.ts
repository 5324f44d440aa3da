import type { Network } from './network.js';
import { absolute, roundToFloat } from './scale.js';

/** The side whose duals only rise during a sweep. Those of the other side only fall. */
export type Rising = 'rows' | 'cols';

/** With rounding, a sweep may push a cycle of duals for ever. It gives a vertex up after this many moves. */
const MOST_ROUNDED_MOVES = 64;

/**
 * The conditions under which duals prove a network's chosen pairs optimal, for one size dual λ:
 * y(row) + y(col) + λ is at most an unused pair's cost and at least a used pair's, and a vertex's dual is at
 * least its penalty unless it is full, and at most its penalty unless it is at its minimum.
 * With the sign of one side turned these are difference constraints, which Bellman–Ford sweeps solve.
 */
export class DualSystem {
  private readonly network: Network;
  private readonly sizeDual: bigint;
  private readonly loads: number[];
  /** Whether a used pair's duals must add up to its cost exactly, as in the textbook. */
  private readonly tight: boolean;

  constructor(network: Network, sizeDual: bigint, tight: boolean) {
    this.network = network;
    this.sizeDual = sizeDual;
    this.loads = network.loads();
    this.tight = tight;
  }

  /** A solution near 0, which keeps the `confined` vertices within ±`reach` if any does. */
  smallSolution(first: Rising, confined: Set<number>, reach: bigint): bigint[] {
    const duals = new Array<bigint>(this.network.vertexCount).fill(0n);
    for (const rising of [first, first === 'rows' ? 'cols' : 'rows'] as const) {
      duals.forEach((dual, vertex) => {
        const beyond = confined.has(vertex) && absolute(dual) > reach;
        duals[vertex] = this.withinBounds(vertex, beyond ? (dual < 0n ? -reach : reach) : dual);
      });
      this.sweep(duals, rising);
    }
    return duals;
  }

  /**
   * Moves duals one way, each as little as it must, until every pair's condition holds. Given a `slack`,
   * it lands only on floats, and leaves a condition alone that fails by no more than that.
   */
  sweep(duals: bigint[], rising: Rising, slack?: bigint): void {
    const { network } = this;
    const moves = new Int32Array(duals.length);
    // Exact sweeps end within as many rounds as there are vertices.
    const mostMoves = slack === undefined ? duals.length + 1 : MOST_ROUNDED_MOVES;
    const queue = new Set(duals.keys());
    for (const vertex of queue) {
      queue.delete(vertex);
      if (++moves[vertex] > mostMoves) continue;
      const rose = network.isRow(vertex) === (rising === 'rows');
      const base = duals[vertex] + this.sizeDual;
      network.forEachEdgeAt(vertex, (edge, other) => {
        if (rose ? network.used[edge] && !this.tight : !network.used[edge]) return;
        const wanted = network.cost(edge) - base;
        if ((rose ? duals[other] - wanted : wanted - duals[other]) <= (slack ?? 0n)) return;
        duals[other] = slack === undefined ? wanted : roundToFloat(wanted, rose ? 'down' : 'up');
        queue.add(other);
      });
    }
  }

  /** The certificate's gap, and the vertices of the conditions that add to it. */
  gapOf(duals: bigint[]): { gap: bigint; culprits: Set<number> } {
    const { network, loads } = this;
    const culprits = new Set<number>();
    let gap = 0n;
    network.forEachEdge((edge, row, other) => {
      const reduced = network.cost(edge) - duals[row] - duals[other] - this.sizeDual;
      if (network.used[edge] ? reduced <= 0n : reduced >= 0n) return;
      gap += absolute(reduced);
      culprits.add(row).add(other);
    });
    duals.forEach((dual, vertex) => {
      const over = dual - network.penalty[vertex];
      const share = over * BigInt(loads[vertex] - (over > 0n ? network.min[vertex] : network.max[vertex]));
      gap += share;
      if (share > 0n) culprits.add(vertex);
    });
    return { gap, culprits };
  }

  /** The nearest dual that meets the vertex's own conditions. */
  withinBounds(vertex: number, dual: bigint): bigint {
    const { penalty, min, max } = this.network;
    const load = this.loads[vertex];
    return (dual < penalty[vertex] ? load < max[vertex] : load > min[vertex]) ? penalty[vertex] : dual;
  }
}
