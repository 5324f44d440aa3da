// The kernel, with its memory and its checkpoints. It knows nodes and arcs, and nothing of rows and columns.
import { MatchproofError } from '../../../model/errors.js';
import { kernelLoader, oncePerMemory } from '../../../model/kernel-loader.js';
import type { Workspace } from '../../core/workspace.js';
import { wasmBase64 } from './simplex.generated.js';

/** The exports of assembly/simplex.entry.ts. */
interface Calls {
  open(): void;
  pivotCount(): number;
  visitCount(): number;
  arcCount(): number;
  makeRoomForNodes(count: number): void;
  addHub(rank: number): number;
  addNode(label: number, parent: number, step: number, up: number, down: number): number;
  acceptArcs(count: number): void;
  shuffle(first: number, run: number): void;
  prepare(): number;
  enterEach(first: number, end: number, budget: number): number;
  improve(block: number, budget: number): number;
  carriesFlow(hub: number): number;
  largestCostSoFar(): number;
  leastRankPrice(): number;
  listAddress(): number;
  listPotentials(): void;
  listFlows(): number;
}

const kernelOn = oncePerMemory(kernelLoader<Calls>(wasmBase64));

const NODE_BYTES = 64;
const ARC_BYTES = 24;
/** The kernel returns after this many visits, which take less than a millisecond. */
const VISITS_A_CALL = 2 ** 17;
/** A block has this share of the root of the number of arcs. Pricing takes most of the time, so it is below the usual 1. */
const BLOCK_SHARE = 0.15;
/** A block of shuffled arcs has better pivots. They move in runs of so many, which share their row's node in the cache. */
const ARCS_A_RUN = 16;

/** The hubs of the artificial arcs, which take what a node has too much of, and make up what it lacks. */
const SURPLUS = 0;
const SHORTAGE = 1;
/** A cycle passes between hubs once, so this outweighs the rank of 1 that the caller may give a hub of its own. */
const ARTIFICIAL_RANK = 2;

/** Potentials, one for each node. An arc's reduced cost is its cost, plus its head's potential, less its tail's. */
export interface State {
  /** The potentials with each rank at this price. From `leastRankPrice` up, no arc gains that does not gain by its ranks. */
  priced(rankPrice: number): Float64Array;
  leastRankPrice: number;
  largestCost: number;
  /** A cut that shows why artificial flow is left. If none is, and that is asked, why no more leaves the hub of rank 1. */
  ray(provesMaximum: boolean): Float64Array | undefined;
}

export class Flow {
  private readonly calls: Calls;
  private readonly memory: WebAssembly.Memory;
  private readonly space: Workspace;
  private bytes: number;
  private ints: Int32Array;
  private floats: Float64Array;
  private nodeCount = 0;
  private nodeRoom = 0;
  /** New arcs wait after the pool, which ends at `listAt`, until the kernel next runs. */
  private waiting = 0;
  private listAt = 0;
  private shuffled = 0;

  /** `expectedNodes` must cover the caller's hubs. */
  constructor(expectedNodes: number, space: Workspace) {
    this.space = space;
    this.bytes = NODE_BYTES * (expectedNodes + 2);
    this.memory = space.memory(this.bytes);
    this.ints = new Int32Array(this.memory.buffer);
    this.floats = new Float64Array(this.memory.buffer);
    this.calls = kernelOn(this.memory);
    this.calls.open();
    this.makeRoomForNodes(expectedNodes + 2);
    this.addHub(ARTIFICIAL_RANK);
    this.addHub(-ARTIFICIAL_RANK);
  }

  /** Hubs come before all other nodes. */
  addHub(rank: number): number {
    this.nodeCount++;
    return this.calls.addHub(rank);
  }

  /** A node that starts on `parent`, by an arc that costs `step` upwards and has room `up` > 0 and `down`. */
  addNode(label: number, parent: number, step: number, up: number, down: number): number {
    if (this.nodeCount++ === this.nodeRoom) this.makeRoomForNodes(2 * this.nodeRoom);
    return this.calls.addNode(label, parent, step, up, down);
  }

  /** A node that must send out `supply` more than it takes in. */
  addSupply(label: number, supply: number): number {
    return supply < 0
      ? this.addNode(label, SHORTAGE, 0, -supply, Infinity)
      : this.addNode(label, SURPLUS, 0, Infinity, supply);
  }

  /** Makes room for many arcs at once, so that the memory grows only once. */
  expectArcs(count: number): void {
    this.makeRoom(ARC_BYTES * (this.waiting + count));
  }

  addArc(from: number, to: number, cost: number, room: number): void {
    if (this.listAt + ARC_BYTES * (this.waiting + 1) > this.bytes) this.expectArcs(1);
    const at = (this.listAt + ARC_BYTES * this.waiting++) >>> 3;
    this.ints[2 * at] = from;
    this.ints[2 * at + 1] = to;
    this.floats[at + 1] = cost;
    this.floats[at + 2] = room;
  }

  /** Each arc that `add` adds enters the basis if it gains, without a search for better ones. */
  enterEach(add: () => void): void {
    const first = this.calls.arcCount() + this.waiting;
    add();
    let end = this.calls.arcCount() + this.waiting;
    this.run(() => {
      end = this.calls.enterEach(first, end, VISITS_A_CALL);
      return end <= first;
    });
  }

  /** Pivots until the flow is optimal, and gives the number of pivots. */
  optimise(): number {
    const { calls } = this;
    this.accept();
    calls.shuffle(this.shuffled, ARCS_A_RUN);
    const block = 8 * Math.ceil((BLOCK_SHARE * Math.sqrt(1 + calls.arcCount())) / 8);
    const pivots = this.run(() => calls.improve(block, VISITS_A_CALL) === 1);
    this.shuffled = calls.arcCount();
    return pivots;
  }

  isFeasible(): boolean {
    return !this.calls.carriesFlow(SURPLUS) && !this.calls.carriesFlow(SHORTAGE);
  }

  state(): State {
    const { calls, nodeCount } = this;
    const list = this.listed(2 * nodeCount, () => calls.listPotentials()).slice();
    const [costs, ranks] = [list.subarray(0, nodeCount), list.subarray(nodeCount)];
    const [hasSurplus, hasShortage] = [calls.carriesFlow(SURPLUS), calls.carriesFlow(SHORTAGE)];
    return {
      leastRankPrice: calls.leastRankPrice(),
      largestCost: calls.largestCostSoFar(),
      priced(rankPrice) {
        const potentials = costs.slice();
        for (let node = 0; node < nodeCount; node++) potentials[node] += rankPrice * ranks[node];
        return potentials;
      },
      ray(provesMaximum) {
        if (hasSurplus) return ranks.map((rank) => (rank === ARTIFICIAL_RANK ? 1 : 0));
        if (hasShortage) return ranks.map((rank) => (rank === -ARTIFICIAL_RANK ? -1 : 0));
        return provesMaximum ? ranks.map((rank) => (rank > 0 ? 1 : 0)) : undefined;
      },
    };
  }

  /** The tail's label, the head's and the flow, of each used arc from a positive label to a negative one. */
  flows(): Float64Array {
    let count = 0;
    const list = this.listed(3 * (this.nodeCount + this.calls.arcCount() + this.waiting), () => {
      count = this.calls.listFlows();
    });
    return list.subarray(0, 3 * count);
  }

  /** Gives the number of pivots. */
  private run(step: () => boolean): number {
    const { calls, space } = this;
    this.accept();
    if (!calls.prepare()) throw new MatchproofError('numeric_range', 'Sums of these values overflow.');
    const before = calls.pivotCount();
    for (let isDone = false; !isDone; ) {
      const visits = calls.visitCount();
      isDone = step();
      space.visit(calls.visitCount() - visits);
    }
    this.accept();
    space.count('pivots', calls.pivotCount() - before);
    return calls.pivotCount() - before;
  }

  private accept(): void {
    this.calls.acceptArcs(this.waiting);
    this.waiting = 0;
    this.listAt = this.calls.listAddress() >>> 0;
  }

  /** Gives the list of up to `length` numbers that `write` has the kernel put after the pool. */
  private listed(length: number, write: () => void): Float64Array {
    this.accept();
    this.makeRoom(8 * length);
    write();
    return this.floats.subarray(this.listAt / 8, this.listAt / 8 + length);
  }

  private makeRoomForNodes(count: number): void {
    this.accept();
    this.makeRoom(NODE_BYTES * (count - this.nodeRoom));
    this.calls.makeRoomForNodes(count);
    this.accept();
    this.nodeRoom = count;
  }

  /** Makes sure that `bytes` are free after the pool. */
  private makeRoom(bytes: number): void {
    if (this.listAt + bytes <= this.bytes) return;
    this.bytes = Math.max(this.listAt + bytes, Math.ceil(1.25 * this.bytes));
    this.space.grow(this.memory, this.bytes);
    this.ints = new Int32Array(this.memory.buffer);
    this.floats = new Float64Array(this.memory.buffer);
  }
}
