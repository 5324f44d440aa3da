// One side of the graph. Rows and columns are alike, so each step is written once, for its `own` side and the `other`.

export const NOBODY: i32 = -1;

/** Addresses of lists, by vertex or by edge. ../network.ts lays them out, and writes this record in this order. */
@unmanaged
export class Side {
  /** A vertex has the edges from its start up to the next vertex's. */
  starts: usize;
  partners: usize;
  costs: usize;
  duals: usize;
  /** What a vertex pays for staying unmatched, which is infinite if it must not. */
  penalties: usize;
  /** How far a vertex's last bid went past its next best choice. */
  overshoots: usize;
  mates: usize;
  /** A ring of the vertices that wait, whose length is a power of two. */
  queue: usize;
  queueMask: u32;
  head: u32;
  tail: u32;
  count: i32;

  @inline start(vertex: i32): i32 {
    return load<i32>(this.starts + 4 * vertex);
  }

  @inline partner(edge: i32): i32 {
    return load<i32>(this.partners + 4 * edge);
  }

  @inline cost(edge: i32): f64 {
    return load<f64>(this.costs + 8 * edge);
  }

  @inline dual(vertex: i32): f64 {
    return load<f64>(this.duals + 8 * vertex);
  }

  @inline setDual(vertex: i32, dual: f64): void {
    store<f64>(this.duals + 8 * vertex, dual);
  }

  @inline penalty(vertex: i32): f64 {
    return load<f64>(this.penalties + 8 * vertex);
  }

  @inline overshoot(vertex: i32): f64 {
    return load<f64>(this.overshoots + 8 * vertex);
  }

  @inline setOvershoot(vertex: i32, overshoot: f64): void {
    store<f64>(this.overshoots + 8 * vertex, overshoot);
  }

  @inline mate(vertex: i32): i32 {
    return load<i32>(this.mates + 4 * vertex);
  }

  @inline setMate(vertex: i32, mate: i32): void {
    store<i32>(this.mates + 4 * vertex, mate);
  }

  @inline queued(place: u32): i32 {
    return load<i32>(this.queue + 4 * (place & this.queueMask));
  }

  @inline setQueued(place: u32, vertex: i32): void {
    store<i32>(this.queue + 4 * (place & this.queueMask), vertex);
  }

  @inline enqueue(vertex: i32): void {
    this.setQueued(this.tail++, vertex);
  }

  @inline waits(vertex: i32): bool {
    return this.mate(vertex) == NOBODY && this.dual(vertex) < this.penalty(vertex);
  }
}

export function queueWaiting(side: Side): void {
  side.head = side.tail = 0;
  for (let vertex = 0; vertex < side.count; vertex++) if (side.waits(vertex)) side.enqueue(vertex);
}

/** Takes out of the queue the vertices that the other side has won. */
export function dropMatched(side: Side): void {
  const end = side.tail;
  side.tail = side.head;
  for (let place = side.head; place != end; place++)
    if (side.mate(side.queued(place)) == NOBODY) side.enqueue(side.queued(place));
}
