import { quote } from '../../model/errors.js';
import type { Fields } from '../../model/records.js';
import { counted } from '../../model/words.js';
import { checkVertexCount, doubled, PACE, type ReadContext, reserve } from './context.js';
import { doubt } from './doubts.js';
import { invalid, isCount, mismatch, oneOf } from './faults.js';
import { detached, idFault, type SideName, unknownId, type Vertices } from './ids.js';
import { unclear } from './questions.js';

const LARGEST_INDEX = 2 ** 31 - 1;

/** Returns the context in which a request's lists of pairs are read. */
export function withEnds({ ends }: Fields, context: ReadContext): ReadContext {
  return ends === undefined
    ? context
    : { ...context, ends: oneOf(ends, ['indices', 'ids'] as const, 'ends') };
}

/** Collects one side's ends of a list of pairs before that side is known, as `rows` may come after `edges`. */
export class EndList {
  /** An index is stored as it is, and the kth distinct id as ~k. */
  private codes: Int32Array = new Int32Array(8);
  private length = 0;
  private largestIndex = -1;
  /** The numbers that do not fit in `codes`, in their order. They can only be ids. */
  private oversize = new Float64Array(0);
  private oversizeCount = 0;
  private numberOfId = new Map<string, number>();

  constructor(
    private readonly name: SideName,
    private readonly placeOf: (position: number) => string,
    private readonly context: ReadContext,
  ) {}

  /** The ids come in the order of their first appearance. */
  ids(): Iterable<string> {
    return this.numberOfId.keys();
  }

  /** Gives each end as it was sent, also after `resolve`. */
  asSent(): (position: number) => string | number {
    const [codes, ids] = [this.codes.slice(0, this.length), [...this.ids()]];
    return (position) => (codes[position] < 0 ? ids[~codes[position]] : codes[position]);
  }

  push(end: unknown): void {
    const code = typeof end === 'string' ? this.codeOfId(end) : this.codeOfIndex(end);
    if (this.length === this.codes.length) this.codes = doubled(this.codes, this.context);
    this.codes[this.length++] = code;
  }

  /** Takes over a whole array of indices. */
  adopt(indices: Int32Array): void {
    let least = 0;
    let largest = -1;
    for (let position = 0; position < indices.length; position++) {
      const index = indices[position];
      if (index > largest) largest = index;
      if (index < least) least = index;
    }
    if (least < 0) throw mismatch(this.placeOf(indices.indexOf(least)), least, 'an index from 0');
    this.codes = indices;
    this.length = indices.length;
    this.largestIndex = largest;
  }

  /** Reads each number as the id with its digits. */
  numbersToIds(): void {
    if (this.largestIndex < 0) return;
    const { codes, length, oversize } = this;
    const ids = [...this.ids()];
    this.numberOfId = new Map();
    this.largestIndex = -1;
    this.length = 0;
    for (let position = 0, large = 0; position < length; position++) {
      const code = codes[position];
      this.push(code < 0 ? ids[~code] : String(code === LARGEST_INDEX ? oversize[large++] : code));
      if ((position & PACE) === PACE) this.context.control.checkpoint();
    }
  }

  private codeOfIndex(end: unknown): number {
    if (!isCount(end))
      throw mismatch(this.placeOf(this.length), end, 'an index (a whole number from 0) or an id (a string)');
    if (end > this.largestIndex) this.largestIndex = end;
    if (end < LARGEST_INDEX) return end;
    if (this.oversizeCount === this.oversize.length) this.oversize = doubled(this.oversize, this.context);
    this.oversize[this.oversizeCount++] = end;
    return LARGEST_INDEX;
  }

  private codeOfId(id: string): number {
    const known = this.numberOfId.get(id);
    if (known !== undefined) return ~known;
    const fault = idFault(id);
    if (fault) throw invalid(`${this.placeOf(this.length)} ${fault}`);
    const number = this.numberOfId.size;
    checkVertexCount(number + 1, `or more ${this.name.noun}s`, this.context);
    this.numberOfId.set(detached(id), number);
    return ~number;
  }

  /** Returns the vertices that equally long lists of ends imply, where the request declares none. */
  static implied(name: SideName, lists: EndList[]): Vertices {
    const withIds = lists.find((list) => list.numberOfId.size > 0);
    if (!withIds) return { name, side: { count: EndList.gaplessCount(name, lists) } };
    const withIndices = lists.find((list) => list.largestIndex >= 0);
    if (withIndices) {
      const anIndex = withIndices.placeOf(withIndices.codes.findIndex((code) => code >= 0));
      const anId = withIds.placeOf(withIds.codes.findIndex((code) => code < 0));
      throw invalid(
        `${anIndex} is an index (a number), but ${anId} is an id (a string). Use one kind for the ${name.noun}s, or list their ids in "${name.field}".`,
      );
    }
    const indexOfId = lists.length === 1 ? withIds.numberOfId : EndList.mergedIds(lists);
    checkVertexCount(indexOfId.size, `${name.noun}s`, withIds.context);
    return { name, side: { count: indexOfId.size, ids: [...indexOfId.keys()] }, indexOfId };
  }

  /** Numbers the ids of several lists in the order of their first appearance, entry by entry. */
  private static mergedIds(lists: EndList[]): Map<string, number> {
    const indexOfId = new Map<string, number>();
    const cursors = lists.map(({ codes, numberOfId }) => ({ codes, ids: [...numberOfId.keys()], next: 0 }));
    for (let position = 0; position < lists[0].length; position++) {
      for (const cursor of cursors) {
        if (~cursor.codes[position] !== cursor.next) continue;
        const id = cursor.ids[cursor.next++];
        if (!indexOfId.has(id)) indexOfId.set(id, indexOfId.size);
      }
      if ((position & PACE) === PACE) lists[0].context.control.checkpoint();
    }
    return indexOfId;
  }

  private static gaplessCount(name: SideName, lists: EndList[]): number {
    const { length, context } = lists[0];
    const endCount = length * lists.length;
    const largestIndex = Math.max(...lists.map((list) => list.largestIndex));
    reserve(context, endCount);
    const used = new Uint8Array(endCount + 1);
    for (const { codes } of lists)
      for (let position = 0; position < length; position++)
        if (codes[position] < endCount) used[codes[position]] = 1;
    const unused = used.indexOf(0);
    if (unused < largestIndex) {
      const byCount = { [name.field]: largestIndex + 1 };
      const canCount = largestIndex < context.limits.vertices;
      throw unclear(
        'gap_in_indices',
        { parameter: 'edges' },
        `The edges use ${name.noun} ${largestIndex} but not ${name.noun} ${unused}. Are these numbers ids?`,
        [
          { label: 'They are ids', set: { ends: 'ids' } },
          ...(canCount
            ? [{ label: `They are indices from 0, and some ${name.noun}s have no edge`, set: byCount }]
            : []),
        ],
      );
    }
    checkVertexCount(unused, `${name.noun}s`, context);
    return unused;
  }

  /**
   * Asks whether numbers are indices or ids. With the ids "1", "2" and "3", the index 1 is the vertex "2", which is
   * seldom meant. Call it before `resolve`.
   */
  doubtIndices(vertices: Vertices, field: string, context: ReadContext): void {
    const { ids } = vertices.side;
    if (!ids || this.largestIndex < 0) return;
    const isOthersId = new Uint8Array(ids.length);
    for (const [index, id] of ids.entries())
      if (/^(0|[1-9]\d{0,8})$/.test(id) && Number(id) !== index && Number(id) < ids.length)
        isOthersId[Number(id)] = 1;
    const position = this.codes
      .subarray(0, this.length)
      .findIndex((code) => code >= 0 && isOthersId[code] === 1);
    if (position < 0) return;
    const index = this.codes[position];
    const { noun } = vertices.name;
    doubt(context, {
      about: 'index_among_numeric_ids',
      place: { parameter: field },
      text: `${this.placeOf(position)} is the number ${index}, and the ${noun}s' ids are numbers too. Which ${noun} is meant?`,
      choices: [
        { label: `The ${noun} "${index}": numbers are ids`, set: { ends: 'ids' } },
        { label: `The ${noun} ${quote(ids[index])}: numbers are indices from 0`, set: { ends: 'indices' } },
      ],
    });
  }

  /** Turns the ends into indices, in place. `stranger` gives one for an id that the side lacks, or -1 for none. */
  resolve(vertices: Vertices, stranger: (id: string) => number | undefined): Int32Array {
    const codes = this.codes.subarray(0, this.length);
    const { count } = vertices.side;
    if (this.largestIndex >= count)
      throw this.outOfRange(
        codes.findIndex((code) => code >= count),
        vertices,
      );
    if (this.numberOfId.size === 0) return codes;

    const indexOfNumber = new Int32Array(this.numberOfId.size);
    for (const [id, number] of this.numberOfId) {
      const index = vertices.indexOfId?.get(id) ?? stranger(id);
      if (index === undefined) throw unknownId(this.placeOf(codes.indexOf(~number)), id, vertices);
      indexOfNumber[number] = index;
      if ((number & PACE) === PACE) this.context.control.checkpoint();
    }
    for (let position = 0; position < codes.length; position++)
      if (codes[position] < 0) codes[position] = indexOfNumber[~codes[position]];
    return codes;
  }

  private outOfRange(position: number, { name, side }: Vertices): Error {
    const index =
      this.codes[position] === LARGEST_INDEX ? (this.oversize[0] ?? LARGEST_INDEX) : this.codes[position];
    return invalid(
      `${this.placeOf(position)} is the index ${index}, but the problem has ${counted(side.count, name.noun)}. Indices start at 0, and ids are sent as strings.`,
    );
  }
}
