/** For each vertex of one side, the few cells with the lowest keys so far, as a heap with the highest on top. */
export class Offers {
  /** A key must be below this to get in. */
  readonly gate: Float64Array;
  private readonly start: Int32Array;
  private readonly size: Int32Array;
  private readonly keys: Float64Array;
  private readonly partners: Int32Array;

  constructor(quotas: Int32Array, highestKey: number) {
    this.start = new Int32Array(quotas.length + 1);
    for (let vertex = 0; vertex < quotas.length; vertex++) {
      this.start[vertex + 1] = this.start[vertex] + quotas[vertex];
    }
    this.gate = new Float64Array(quotas.length).fill(highestKey);
    this.size = new Int32Array(quotas.length);
    this.keys = new Float64Array(this.start[quotas.length]);
    this.partners = new Int32Array(this.keys.length);
  }

  add(vertex: number, partner: number, key: number): void {
    const top = this.start[vertex];
    const end = this.start[vertex + 1];
    const free = top + this.size[vertex];
    const hole = free < end ? this.siftUp(top, free, key) : this.siftDown(top, end, key);
    this.keys[hole] = key;
    this.partners[hole] = partner;
    if (free < end) this.size[vertex]++;
    if (free + 1 >= end) this.gate[vertex] = this.keys[top];
  }

  partnersOf(vertex: number): Int32Array {
    return this.partners.subarray(this.start[vertex], this.start[vertex] + this.size[vertex]);
  }

  private siftUp(top: number, from: number, key: number): number {
    let hole = from;
    while (hole > top && this.keys[top + ((hole - top - 1) >> 1)] < key) {
      hole = this.move(top + ((hole - top - 1) >> 1), hole);
    }
    return hole;
  }

  private siftDown(top: number, end: number, key: number): number {
    const { keys } = this;
    let hole = top;
    for (let child = top + 1; child < end; child = 2 * hole - top + 1) {
      if (child + 1 < end && keys[child + 1] > keys[child]) child++;
      if (keys[child] <= key) break;
      hole = this.move(child, hole);
    }
    return hole;
  }

  private move(from: number, to: number): number {
    this.keys[to] = this.keys[from];
    this.partners[to] = this.partners[from];
    return from;
  }
}
