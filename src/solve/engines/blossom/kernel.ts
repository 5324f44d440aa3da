// The kernel of assembly/, on one graph.
import { kernelLoader, oncePerMemory } from '../../../model/kernel-loader.js';
import type { CompressedRows } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';
import { type Barrier, type Paired, reversed } from '../../pairing/instance.js';
import { wasmBase64 } from './blossom.generated.js';

type Pass = 'loadArcs' | 'pairGreedily' | 'plantSingles' | 'plantAll' | 'scanRoots' | 'scheduleAll';

/** The exports of assembly/blossom.entry.ts. */
type Calls = Record<Pass, (from: number, to: number) => void> & {
  begin(count: number, ceiling: number, ...addresses: number[]): void;
  loadMembers(...addresses: number[]): void;
  startMember(member: number, dual: number, mate: number): void;
  rewind(): void;
  advance(wanted: number, budget: number): number;
  setCeiling(level: number): void;
  pairs(): number;
  trees(): number;
  clock(): number;
  lowestCeiling(): number;
  groupOf(member: number): number;
  report(from: number, to: number, level: number, ...addresses: number[]): number;
  takeWork(): number;
};

/** Duals that break no edge, and pairs that are tight under them. A member with no partner has −1. */
export interface Start {
  duals: Float64Array;
  mates: Int32Array;
}

/** These sizes are those of the records in assembly/state.ts and assembly/queue.ts. */
const BYTES = { member: 128, node: 40, arc: 16, event: 16 };
/** A slice takes about a millisecond, and then the caller may stop the work. */
const MEMBERS_PER_SLICE = 512;
const WORK_PER_SLICE = 2 ** 15;

const kernelOn = oncePerMemory(kernelLoader<Calls>(wasmBase64));

/** Hands out addresses from `start` on, each at a cache line. */
function allotter(start: number): (bytes: number) => number {
  let end = start;
  return (bytes) => {
    const address = end;
    end += 64 * Math.ceil(bytes / 64);
    return address;
  };
}

export class Forest {
  readonly calls: Calls;
  private readonly count: number;
  private readonly input: (Int32Array | Float64Array)[];
  private readonly buffer: ArrayBuffer;
  /** The queue's room holds the input before the queue begins, and the report after it ends. */
  private readonly addresses: Record<'members' | 'nodes' | 'line' | 'arcs' | 'queue', number>;
  private readonly space: Workspace;

  constructor(edges: CompressedRows, penalty: Float64Array, space: Workspace) {
    const count = penalty.length;
    const arcCount = 2 * edges.cols.length;
    // The address 0 stands for no record.
    const take = allotter(64);
    this.addresses = {
      members: take(BYTES.member * count),
      nodes: take(BYTES.node * 1.5 * count),
      line: take(4 * count),
      arcs: take(BYTES.arc * arcCount),
      queue: take(BYTES.event * (arcCount + 2 * count) + 512),
    };
    const memory = space.memory(take(0));
    this.calls = kernelOn(memory);
    this.count = count;
    this.input = [edges.rowStart, edges.cols, edges.values, penalty];
    this.buffer = memory.buffer;
    this.space = space;
  }

  /** Pairs what it can at once, and plants a tree at each member that is left. See `begin` for the ceiling. */
  startGreedily(ceiling: number, start?: Start): void {
    this.begin(ceiling);
    for (let member = 0; start && member < this.count; member++)
      this.calls.startMember(member, start.duals[member], start.mates[member]);
    this.pass('pairGreedily', 'plantSingles', 'scanRoots', 'scheduleAll');
  }

  /** Plants a tree at every member, each as far from its penalty as the others. */
  startLevel(): void {
    this.begin(Infinity);
    this.pass('plantAll', 'scanRoots');
    this.calls.rewind();
  }

  /** Loads the graph, with nobody paired. No member's dual will pass its penalty by more than `ceiling`. */
  private begin(ceiling: number): void {
    const { members, nodes, line, arcs, queue } = this.addresses;
    const stage = allotter(queue);
    const input = this.input.map(({ buffer, byteOffset, byteLength }) => {
      const address = stage(byteLength);
      new Uint8Array(this.buffer, address).set(new Uint8Array(buffer, byteOffset, byteLength));
      return address;
    });
    this.calls.begin(this.count, ceiling, members, nodes, line, queue);
    this.calls.loadMembers(...input, line, arcs);
    this.pass('loadArcs');
  }

  pass(...passes: Pass[]): void {
    for (const name of passes) this.inSlices(this.calls[name]);
  }

  /** Grows until there are `wanted` pairs or no tree can do more. Gives false if the allowance of work ends first. */
  grow(wanted: number, allowance = Infinity): boolean {
    for (let left = allowance; left > 0; left -= WORK_PER_SLICE) {
      const isDone = this.calls.advance(wanted, WORK_PER_SLICE);
      this.space.visit(this.calls.takeWork());
      if (isDone) return true;
    }
    return false;
  }

  barrier(): Barrier {
    return new Int32Array(this.count).map((_, member) => this.calls.groupOf(member));
  }

  /** Ends the forest. The duals are those that go with a size dual of twice `level`. */
  finish(level: number): Paired {
    const { count, buffer } = this;
    const take = allotter(this.addresses.queue);
    const [mates, duals, of, parent, setDuals] = [4, 8, 4, 2, 4].map((bytes) => take(bytes * count));
    let setCount = 0;
    this.inSlices((from, to) => {
      setCount = this.calls.report(from, to, level, mates, duals, of, parent, setDuals);
    });
    return {
      status: 'optimal',
      mates: new Int32Array(buffer, mates, count).slice(),
      duals: new Float64Array(buffer, duals, count).slice(),
      sizeDual: 2 * level,
      sets: reversed({
        of: new Int32Array(buffer, of, count),
        parent: new Int32Array(buffer, parent, setCount),
        duals: new Float64Array(buffer, setDuals, setCount),
      }),
    };
  }

  private inSlices(work: (from: number, to: number) => void): void {
    for (let from = 0; from < this.count; from += MEMBERS_PER_SLICE) {
      work(from, Math.min(this.count, from + MEMBERS_PER_SLICE));
      this.space.visit(this.calls.takeWork() + 1);
    }
  }
}
