// One side of the network: a tree of arcs with lower and upper bounds, through which all of that side's pairs pass.
//
//   terminal → groups of this side's quotas → vertex → groups of the other side's `each` quotas → pairs
//
// On the rows' side flow runs this way, and on the columns' side against it. Every arc starts at its lower bound.
import { type Forest, type Group, nest } from '../../core/groups.js';
import {
  amountAt,
  type Instance,
  otherSide,
  type Quota,
  type QuotaDual,
  type Side,
  type SideName,
  spread,
  stepOf,
} from '../../core/instance.js';
import { keyOfDual, rangeOf } from '../../core/quotas.js';
import type { Workspace } from '../../core/workspace.js';
import type { Flow } from './flow.js';

/** What a group's node takes outside the kernel. */
const BYTES_PER_GROUP = 160;
const GROUPS_PER_RESERVATION = 2 ** 12;
const NO_GROUP = -1;

interface GroupNode {
  group: Group;
  /** The vertex whose pairs it counts, under `each`. */
  vertex: number | undefined;
  node: number;
  parent: number;
}

/** A vertex's dual for pricing is that of its most eager node, and the pairs of its other nodes pay the difference. */
export interface Reach {
  duals: Float64Array;
  surcharge?: (vertex: number, partner: number) => number;
}

export class Funnel {
  private readonly flow: Flow;
  private readonly space: Workspace;
  private readonly side: Side;
  private readonly quotas: Quota[];
  /** 1 for the rows and −1 for the columns. */
  private readonly direction: number;
  /** The node of each vertex, and the node above that. */
  private readonly nodes: Int32Array;
  private readonly parents: Int32Array;
  private readonly groupNodes: GroupNode[] = [];
  private readonly eaches: Forest;
  /** See lazy-quotas.ts. */
  private readonly held: Uint8Array | undefined;
  /** The nodes of groups under `each`, by `keyOf`. There could be millions, so one with no minimum is made only when a candidate needs it. */
  private readonly eachNodes = new Map<number, number>();
  /** For each of those nodes, the sum of the minimums just below it. */
  private readonly drawn = new Map<number, number>();
  readonly terminal: number;
  /** The greatest load of each vertex. */
  readonly most: Float64Array;

  /** `terminalFor` gives the terminal's node, once it is known how much the minimums draw from it. */
  constructor(
    instance: Instance,
    name: SideName,
    held: Uint8Array | undefined,
    flow: Flow,
    space: Workspace,
    terminalFor: (drawn: number) => number,
  ) {
    const side = instance[name];
    this.held = held;
    this.flow = flow;
    this.space = space;
    this.side = side;
    this.quotas = instance.quotas ?? [];
    this.direction = name === 'rows' ? 1 : -1;
    this.nodes = new Int32Array(side.count);
    this.most = spread(side.max, new Float64Array(side.count));
    this.parents = new Int32Array(side.count);
    this.eaches = nest(this.quotas, otherSide(name), true) as Forest;
    const binding = this.bindingEaches();

    // The terminal has the place 0, and each group the place after its position.
    const { groups, smallest } = nest(this.quotas, name, false) as Forest;
    const placeOf = (vertex: number): number => (groups.length > 0 ? smallest[vertex] + 1 : 0);
    const drawn = new Float64Array(groups.length + 1);
    for (const group of groups) drawn[group.parent + 1] += this.rangeOf(group)[0];
    for (let vertex = 0; vertex < side.count; vertex++) drawn[placeOf(vertex)] += amountAt(side.min, vertex);
    this.terminal = terminalFor(drawn[0]);
    const above = [this.terminal];
    for (const group of groups)
      above.push(this.addGroup(group, above[group.parent + 1], drawn[above.length]));
    for (let vertex = 0; vertex < side.count; vertex++) {
      this.parents[vertex] = above[placeOf(vertex)];
      this.nodes[vertex] = this.addVertex(vertex);
    }
    for (const [position, vertex] of binding) this.eachNode(position, vertex);
  }

  /** Where the pair of `vertex` and `partner` ends on this side. */
  endOf(vertex: number, partner: number): number {
    const { smallest } = this.eaches;
    const isHeld = smallest.length > 0 && this.held?.[vertex] !== 0;
    return isHeld ? this.eachNode(smallest[partner], vertex) : this.nodes[vertex];
  }

  reachOf(potentials: Float64Array): Reach {
    const { direction, nodes, eaches, eachNodes } = this;
    const duals = new Float64Array(nodes.length);
    for (let vertex = 0; vertex < nodes.length; vertex++)
      duals[vertex] = direction * potentials[nodes[vertex]];
    if (eachNodes.size === 0) return { duals };
    for (const { vertex, node } of this.groupNodes)
      if (vertex !== undefined) duals[vertex] = Math.max(duals[vertex], direction * potentials[node]);
    const surcharge = (vertex: number, partner: number): number => {
      if (this.held?.[vertex] === 0) return 0;
      for (let at = eaches.smallest[partner]; at !== NO_GROUP; at = eaches.groups[at].parent) {
        const node = eachNodes.get(this.keyOf(at, vertex));
        if (node !== undefined) return duals[vertex] - direction * potentials[node];
      }
      return duals[vertex] - direction * potentials[nodes[vertex]];
    };
    return { duals, surcharge };
  }

  /** A dual is the rise of the potential over an arc. */
  vertexDuals(potentials: Float64Array): Float64Array {
    const { direction, nodes, parents } = this;
    const duals = new Float64Array(nodes.length);
    for (let vertex = 0; vertex < nodes.length; vertex++)
      duals[vertex] = direction * (potentials[nodes[vertex]] - potentials[parents[vertex]]);
    return duals;
  }

  quotaDuals(potentials: Float64Array): QuotaDual[] {
    const duals: QuotaDual[] = [];
    for (const { group, vertex, node, parent } of this.groupNodes) {
      const dual = this.direction * (potentials[node] - potentials[parent]);
      // With no maximum, only rounding can make it negative.
      if (dual > 0 || (dual < 0 && this.rangeOf(group, vertex)[1] < Infinity))
        duals.push({ quota: group.quota, group: group.group, vertex, dual });
    }
    return duals;
  }

  private keyOf(position: number, vertex: number): number {
    return position + 1 + (this.eaches.groups.length + 1) * vertex;
  }

  /** What locked pairs have left of the quota. Where they overdraw it, both ends are negative. */
  private rangeOf({ quota, group }: Group, vertex = 0): [min: number, max: number] {
    const [min, max] = rangeOf(this.quotas[quota], keyOfDual(this.quotas, { quota, group, vertex }));
    return [Math.min(min, max), max];
  }

  /** The `each` groups, with their vertices, that no pairs at all would not satisfy. It notes what they draw. */
  private bindingEaches(): [position: number, vertex: number][] {
    const binding: [number, number][] = [];
    const note = (position: number, vertex: number): void => {
      const group = this.eaches.groups[position];
      const [min] = this.rangeOf(group, vertex);
      if (min === 0) return;
      const key = this.keyOf(group.parent, vertex);
      this.drawn.set(key, (this.drawn.get(key) ?? 0) + min);
      this.reserveAt(binding.push([position, vertex]));
    };
    const positions = this.quotas.map(() => new Map<number, number>());
    for (const [position, { quota, group }] of this.eaches.groups.entries()) {
      if (this.quotas[quota].min === 0) positions[quota].set(group, position);
      else for (let vertex = 0; vertex < this.side.count; vertex++) note(position, vertex);
    }
    for (const [quota, { taken, pins, groupCount }] of this.quotas.entries()) {
      for (const key of new Set([...(taken?.keys() ?? []), ...(pins?.keys() ?? [])])) {
        const position = positions[quota].get(key % groupCount);
        if (position !== undefined) note(position, Math.floor(key / groupCount));
      }
    }
    return binding;
  }

  private reserveAt(count: number): void {
    if (count % GROUPS_PER_RESERVATION > 0) return;
    this.space.reserve(BYTES_PER_GROUP * GROUPS_PER_RESERVATION);
    this.space.checkpoint();
  }

  private eachNode(position: number, vertex: number): number {
    if (position === NO_GROUP) return this.nodes[vertex];
    const key = this.keyOf(position, vertex);
    let node = this.eachNodes.get(key);
    if (node === undefined) {
      const group = this.eaches.groups[position];
      node = this.addGroup(group, this.eachNode(group.parent, vertex), this.drawn.get(key) ?? 0, vertex);
      this.eachNodes.set(key, node);
    }
    return node;
  }

  private addGroup(group: Group, parent: number, drawn: number, vertex?: number): number {
    const [min, max] = this.rangeOf(group, vertex);
    const node = this.addNode(vertex, parent, drawn, min, max, 0);
    this.reserveAt(this.groupNodes.push({ group, vertex, node, parent }));
    return node;
  }

  /** Each pair saves a penalty. Under `steps` they differ, and each has an arc of its own but for the last. */
  private addVertex(vertex: number): number {
    const { side } = this;
    const min = amountAt(side.min, vertex);
    const max = this.most[vertex];
    const parent = this.parents[vertex];
    const drawn = this.drawn.size > 0 ? (this.drawn.get(this.keyOf(NO_GROUP, vertex)) ?? 0) : 0;
    const lastStep = (side.steps?.length ?? 0) - 1;
    let end = min < lastStep ? Math.min(max, min + 1) : max;
    const node = this.addNode(vertex, parent, drawn, min, end, stepOf(side, vertex, min));
    for (let load = end; load < max; load = end) {
      end = load < lastStep ? load + 1 : max;
      this.addArc(parent, node, stepOf(side, vertex, load), end - load);
    }
    return node;
  }

  /**
   * A lower bound of 0 holds by itself, as no pair is used less than that. Left out, it lets the arc start in the
   * basis, and keeps the dual at or below the saving.
   */
  private addNode(
    vertex: number | undefined,
    parent: number,
    drawn: number,
    min: number,
    max: number,
    saving: number,
  ): number {
    const { flow, direction } = this;
    const label = vertex === undefined ? 0 : direction * (vertex + 1);
    if (min === 0 && drawn === 0 && max > 0) {
      return direction > 0
        ? flow.addNode(label, parent, saving, Infinity, max)
        : flow.addNode(label, parent, -saving, max, Infinity);
    }
    const node = flow.addSupply(label, direction * (min - drawn));
    if (max > min) this.addArc(parent, node, saving, max - min);
    return node;
  }

  private addArc(parent: number, node: number, saving: number, room: number): void {
    if (this.direction > 0) this.flow.addArc(parent, node, -saving, room);
    else this.flow.addArc(node, parent, -saving, room);
  }
}
