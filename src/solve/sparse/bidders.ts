import type { Adjacency } from './adjacency.js';
import type { Shore } from './shore.js';

export const NOBODY = -1;

// Places in the record that assembly/bids.entry.ts reads.
const RECORD_WORDS = 12;
const HEAD = 9;
const TAIL = 10;
/** Each list starts a cache line after the one before, so that the kernel may touch a word on either side. */
const GAP_BYTES = 64;

const queueLengthFor = (count: number): number => 2 ** Math.ceil(Math.log2(count + 1));

/** One shore of a unit auction, laid out in the kernel's memory. */
export class Bidders {
  readonly shore: Shore;
  readonly record: Uint32Array;
  readonly dual: Float64Array;
  /** How far each vertex's last bid went past its next best choice. */
  readonly overshoot: Float64Array;
  readonly mate: Int32Array;
  private readonly queue: Int32Array;
  private readonly edges: Adjacency;
  private hasEdges = false;

  static bytesFor(count: number, edgeCount: number): number {
    return 12 * edgeCount + 32 * count + 4 * queueLengthFor(count) + 20 * GAP_BYTES;
  }

  constructor(shore: Shore, edgeCount: number, buffer: ArrayBuffer, offset: number, slack: number) {
    const { count } = shore;
    let free = offset;
    const take = (bytes: number): number => {
      const address = GAP_BYTES * (Math.ceil(free / GAP_BYTES) + 1);
      free = address + bytes;
      return address;
    };
    const integers = (length: number): Int32Array => new Int32Array(buffer, take(4 * length), length);
    const floats = (length: number): Float64Array => new Float64Array(buffer, take(8 * length), length);
    this.shore = shore;
    this.record = new Uint32Array(buffer, take(4 * RECORD_WORDS), RECORD_WORDS);
    this.edges = { start: integers(count + 1), target: integers(edgeCount), cost: floats(edgeCount) };
    this.dual = floats(count);
    this.overshoot = floats(count);
    this.mate = integers(count);
    this.queue = integers(queueLengthFor(count));
    const skipCost = floats(count);
    const { start, target, cost } = this.edges;
    const lists = [start, target, cost, this.dual, skipCost, this.overshoot, this.mate, this.queue];
    this.record.set([...lists.map((list) => list.byteOffset), this.queue.length - 1]);
    for (let vertex = 0; vertex < count; vertex++) {
      skipCost[vertex] = shore.minLoad[vertex] > 0 ? Infinity : shore.penalty[vertex];
      this.dual[vertex] = Math.min(shore.dual[vertex], skipCost[vertex]);
      this.mate[vertex] = shore.load[vertex] > 0 ? shore.partner[vertex] : NOBODY;
      this.overshoot[vertex] = slack;
      if (shore.isShort(vertex)) this.enqueue(vertex);
    }
  }

  get waiting(): number {
    return (this.record[TAIL] - this.record[HEAD]) >>> 0;
  }

  /** Not before the first bid, as the edges by column may never be needed. */
  loadEdges(): void {
    if (this.hasEdges) return;
    this.hasEdges = true;
    this.shore.writeEdges(this.edges);
  }

  enqueue(vertex: number): void {
    this.queue[this.record[TAIL]++ & (this.queue.length - 1)] = vertex;
  }

  /** Takes out of the queue the vertices that the other shore's bids have won. */
  dropMatched(): void {
    const { queue, record, mate } = this;
    const end = record[HEAD] + this.waiting;
    record[TAIL] = record[HEAD];
    for (let at = record[HEAD]; at < end; at++) {
      const vertex = queue[at & (queue.length - 1)];
      if (mate[vertex] === NOBODY) this.enqueue(vertex);
    }
  }
}
