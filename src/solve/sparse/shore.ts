import type { Adjacency } from './adjacency.js';

export interface Loads {
  minLoad: Int32Array;
  maxLoad: Int32Array;
  penalty: Float64Array;
}

/** It may use the room, which has the right lengths. */
type BuildEdges = (room?: Adjacency) => Adjacency;

/**
 * One side of a network: its vertices' loads, duals and partners. Rows and columns are alike, so each
 * technique is written once, for a shore and its `other`.
 *
 * With r = cost − both duals, the state is *valid* when r ≥ 0 on unused pairs, r ≤ 0 on used ones, no load
 * is above its maximum, and no dual is above its `ceiling`. A vertex is *short* when its dual is below its
 * `floor`. A valid state with no short vertex meets complementary slackness, so it is optimal.
 */
export class Shore {
  readonly count: number;
  readonly minLoad: Int32Array;
  readonly maxLoad: Int32Array;
  readonly penalty: Float64Array;
  readonly dual: Float64Array;
  readonly load: Int32Array;
  /** +∞ below the least load, the penalty while there is room, and −∞ when full. */
  readonly floor: Float64Array;
  /** Vertex x has its partners in the first `load[x]` slots from `slotStart[x]`, in any order. */
  readonly slotStart: Int32Array;
  readonly partner: Int32Array;
  readonly partnerCost: Float64Array;
  other: Shore = this;
  /** The other shore's slot for the same pair, so that a vertex with a huge load need not look for it. */
  private readonly twin: Int32Array;
  private readonly hiddenDuals: Float64Array;
  private readonly edgeStarts: () => Int32Array;
  private readonly buildEdges: BuildEdges;
  private builtEdges: Adjacency | undefined;

  constructor(loads: Loads, edgeStarts: () => Int32Array, buildEdges: BuildEdges) {
    this.edgeStarts = edgeStarts;
    this.count = loads.maxLoad.length;
    this.minLoad = loads.minLoad;
    this.maxLoad = loads.maxLoad;
    this.penalty = loads.penalty.slice();
    this.dual = new Float64Array(this.count);
    this.load = new Int32Array(this.count);
    this.floor = new Float64Array(this.count);
    this.slotStart = new Int32Array(this.count + 1);
    let mostSlots = 0;
    for (let vertex = 0; vertex < this.count; vertex++) {
      const most = this.maxLoad[vertex];
      const slots = most <= 1 ? most : Math.min(most, this.degree(vertex));
      this.slotStart[vertex + 1] = this.slotStart[vertex] + slots;
      mostSlots = Math.max(mostSlots, slots);
      this.dual[vertex] = Math.min(0, this.penalty[vertex]);
      this.setLoad(vertex, 0);
    }
    this.partner = new Int32Array(this.slotStart[this.count]);
    this.partnerCost = new Float64Array(this.partner.length);
    this.twin = new Int32Array(this.partner.length);
    this.hiddenDuals = new Float64Array(mostSlots);
    this.buildEdges = buildEdges;
  }

  /** Built on first use: many problems never look at the edges by column. */
  get edges(): Adjacency {
    this.builtEdges ??= this.buildEdges();
    return this.builtEdges;
  }

  /** Edges that are not built yet are built there, and stay there. */
  writeEdges(room: Adjacency): void {
    this.builtEdges ??= this.buildEdges(room);
    for (const list of ['start', 'target', 'cost'] as const) {
      if (room[list] !== this.builtEdges[list]) room[list].set(this.builtEdges[list]);
    }
  }

  degree(vertex: number): number {
    const start = this.edgeStarts();
    return start[vertex + 1] - start[vertex];
  }

  isShort(vertex: number): boolean {
    return this.dual[vertex] < this.floor[vertex];
  }

  /** Above its penalty, a vertex would rather give up every pair that it does not need. */
  ceiling(vertex: number): number {
    return this.load[vertex] > this.minLoad[vertex] ? this.penalty[vertex] : Infinity;
  }

  setLoad(vertex: number, load: number): void {
    this.load[vertex] = load;
    if (load < this.minLoad[vertex]) this.floor[vertex] = Infinity;
    else this.floor[vertex] = load < this.maxLoad[vertex] ? this.penalty[vertex] : -Infinity;
  }

  link(vertex: number, partner: number, cost: number): void {
    const { other } = this;
    const slot = this.slotStart[vertex] + this.load[vertex];
    const twin = other.slotStart[partner] + other.load[partner];
    this.fillSlot(slot, partner, cost, twin);
    other.fillSlot(twin, vertex, cost, slot);
    this.setLoad(vertex, this.load[vertex] + 1);
    other.setLoad(partner, other.load[partner] + 1);
  }

  unlink(vertex: number, partner: number): void {
    if (this.load[vertex] > this.other.load[partner]) this.other.unlink(partner, vertex);
    else this.unlinkSlot(vertex, this.partner.indexOf(partner, this.slotStart[vertex]));
  }

  /** The vertex's last slot moves into the gap. */
  unlinkSlot(vertex: number, slot: number): void {
    this.other.freeSlot(this.partner[slot], this.twin[slot]);
    this.freeSlot(vertex, slot);
  }

  swapSlots(first: number, second: number): void {
    const partner = this.partner[first];
    const cost = this.partnerCost[first];
    const twin = this.twin[first];
    this.moveSlot(second, first);
    this.fillSlot(second, partner, cost, twin);
    this.other.twin[twin] = second;
  }

  /** Makes the vertex's used pairs look infinitely dear, so that a scan of its edges needs no test for them. */
  hidePartners(vertex: number): void {
    const first = this.slotStart[vertex];
    const { dual } = this.other;
    for (let index = this.load[vertex] - 1; index >= 0; index--) {
      const partner = this.partner[first + index];
      this.hiddenDuals[index] = dual[partner];
      dual[partner] = -Infinity;
    }
  }

  /** Undoes `hidePartners`. The vertex's partners must not have changed in between. */
  revealPartners(vertex: number): void {
    const first = this.slotStart[vertex];
    const { dual } = this.other;
    for (let index = this.load[vertex] - 1; index >= 0; index--) {
      dual[this.partner[first + index]] = this.hiddenDuals[index];
    }
  }

  private fillSlot(slot: number, partner: number, cost: number, twin: number): void {
    this.partner[slot] = partner;
    this.partnerCost[slot] = cost;
    this.twin[slot] = twin;
  }

  private moveSlot(from: number, to: number): void {
    this.fillSlot(to, this.partner[from], this.partnerCost[from], this.twin[from]);
    this.other.twin[this.twin[to]] = to;
  }

  private freeSlot(vertex: number, slot: number): void {
    const last = this.slotStart[vertex] + this.load[vertex] - 1;
    if (slot !== last) this.moveSlot(last, slot);
    this.setLoad(vertex, this.load[vertex] - 1);
  }
}
