import type { RunTable } from '../model/session-run.js';
import { type ArrivalsEvent, lastSeqOf, type StoredEvent } from './events.js';
import { Market, type Terms } from './market.js';

/** A whole session in memory, for work on all of it at once. */
export interface RecordedRun {
  market: Market;
  table: RunTable;
  /** The vertex of each arrival, or -1. */
  matches: Int32Array;
  closed: boolean;
}

/** A column that is collected in typed parts, which stay off the heap. */
class Column<Numbers extends Int32Array | Float64Array> {
  length = 0;
  private readonly parts: Numbers[] = [];
  private readonly create: (length: number) => Numbers;
  private static readonly PART = 2 ** 14;

  constructor(create: (length: number) => Numbers) {
    this.create = create;
  }

  pushAll(values: readonly number[]): void {
    for (const value of values) {
      const offset = this.length++ % Column.PART;
      if (offset === 0) this.parts.push(this.create(Column.PART));
      this.parts[this.parts.length - 1][offset] = value;
    }
  }

  join(): Numbers {
    const whole = this.create(this.length);
    this.parts.splice(0).forEach((part, position) => {
      const start = position * Column.PART;
      whole.set(part.subarray(0, this.length - start), start);
    });
    return whole;
  }
}

const integers = (): Column<Int32Array> => new Column((length) => new Int32Array(length));
const floats = (): Column<Float64Array> => new Column((length) => new Float64Array(length));

export function recordRun(terms: Terms, events: Iterable<StoredEvent>): RecordedRun {
  const market = new Market(terms.overBudget);
  const columns = {
    sizes: integers(),
    vertices: integers(),
    bids: floats(),
    matches: integers(),
    gains: floats(),
  };
  let seq = 0;
  let closed = false;
  const addArrivals = (event: ArrivalsEvent): void => {
    for (const name of ['sizes', 'vertices', 'bids', 'matches', 'gains'] as const)
      columns[name].pushAll(event[name]);
    event.matches.forEach((vertex, position) => {
      if (vertex >= 0) market.charge(vertex, event.gains[position]);
    });
  };
  for (const event of events) {
    if (event.type === 'vertices') market.update(event);
    else seq = lastSeqOf(event);
    if (event.type === 'arrivals') addArrivals(event);
    if (event.type === 'close') closed = true;
  }
  const table: RunTable = {
    seq,
    offline: market.toTable(),
    arrivalStart: startsOf(columns.sizes.join()),
    vertices: columns.vertices.join(),
    bids: columns.bids.join(),
    gains: columns.gains.join(),
  };
  return { market, table, matches: columns.matches.join(), closed };
}

export function startsOf(sizes: ArrayLike<number>): Int32Array {
  const starts = new Int32Array(sizes.length + 1);
  for (let entry = 0; entry < sizes.length; entry++) starts[entry + 1] = starts[entry] + sizes[entry];
  return starts;
}
