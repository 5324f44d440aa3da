// The other end of docs/frames.md, written from that page alone.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const FRAME_TYPE = 'application/vnd.matchproof.frame';
export const PIPE = fileURLToPath(new URL('../../dist/engine/pipe.js', import.meta.url));

const TYPES = {
  '<f8': Float64Array,
  '<f4': Float32Array,
  '<i8': BigInt64Array,
  '<u8': BigUint64Array,
  '<i4': Int32Array,
  '<u4': Uint32Array,
  '<i2': Int16Array,
  '<u2': Uint16Array,
  '|i1': Int8Array,
  '|u1': Uint8Array,
  '|b1': Uint8Array,
};
export const DTYPES = Object.keys(TYPES);

class FrameArray {
  constructor(
    readonly entry: { dtype: string; shape: number[]; order?: string },
    readonly bytes: Buffer,
  ) {}
}

/** Stands in a head where the array belongs. */
export function array(dtype: string, items: ArrayLike<number>, shape = [items.length], order?: string) {
  const typed = TYPES[dtype].from(/[iu]8/.test(dtype) ? Array.from(items, BigInt) : items);
  return new FrameArray({ dtype, shape, order }, Buffer.from(typed.buffer));
}

export const grid = (dtype: string, rows: number[][]) =>
  array(dtype, rows.flat(), [rows.length, rows[0].length]);

export const file = (part: string, text: string) => ({ part, bytes: array('|u1', Buffer.from(text)) });

const pad = (bytes: Buffer, fill = 0) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 7, fill)]);

export function frame(given: object, change = (head) => head): Buffer {
  const [arrays, data] = [[], []];
  const lift = (value, path) => {
    if (value instanceof FrameArray) {
      arrays.push({ path, ...value.entry });
      data.push(pad(value.bytes));
      return null;
    }
    if (Array.isArray(value)) return value.map((item, at) => lift(item, [...path, at]));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, lift(item, [...path, key])]));
  };
  const head = pad(Buffer.from(JSON.stringify(change({ ...lift(given, []), arrays }))), 0x20);
  const [prefix, all] = [Buffer.alloc(16, '\x89MPF', 'latin1'), Buffer.concat(data)];
  prefix.writeUInt32LE(head.length, 4);
  prefix.writeBigUInt64LE(BigInt(all.length), 8);
  return Buffer.concat([prefix, head, all]);
}

const lengthOf = (bytes: Buffer) =>
  bytes.length < 16 ? Infinity : 16 + bytes.readUInt32LE(4) + Number(bytes.readBigUInt64LE(8));

/** The head of the first frame, with its arrays as flat lists, or as a Buffer for `bytes`. */
export function decode(bytes: Buffer) {
  let at = 16 + bytes.readUInt32LE(4);
  const { arrays, ...head } = JSON.parse(bytes.toString('utf8', 16, at));
  for (const { path, dtype, shape } of arrays) {
    const length = shape.reduce((product, size) => product * size, TYPES[dtype].BYTES_PER_ELEMENT);
    const items = new TYPES[dtype](new Uint8Array(bytes.subarray(at, at + length)).buffer);
    path.slice(0, -1).reduce((holder, step) => holder[step], head)[path.at(-1)] =
      dtype === '|u1' ? Buffer.from(items) : [...items];
    at += length + (-length & 7);
  }
  return head;
}

export function decodeAll(bytes: Buffer) {
  return bytes.length === 0 ? [] : [decode(bytes), ...decodeAll(bytes.subarray(lengthOf(bytes)))];
}

/** The answers of a batch's frames, as JSON would have them, but for ids in pairs and work counters. */
export function answersOf(frames) {
  return frames.flatMap(({ answers }) =>
    (answers?.kind ?? []).map((position, at) => {
      const kind = answers.kinds[position];
      if (kind.error || kind.certificate || kind.answer) return kind;
      const slice = (name, member = 'value') =>
        answers[name][member].slice(...answers[name].start.slice(at, at + 2));
      const [cols, values] = [slice('pairs', 'col'), slice('pairs')];
      return {
        ...kind,
        ...Object.fromEntries(['total', 'gap', 'tolerance'].map((name) => [name, answers[name][at]])),
        pairs: slice('pairs', 'row').map((row, pair) => ({ row, col: cols[pair], value: values[pair] })),
        unmatchedRows: slice('unmatchedRows'),
        unmatchedCols: slice('unmatchedCols'),
        certificate: {
          rowDuals: slice('rowDuals'),
          colDuals: slice('colDuals'),
          sizeDual: answers.sizeDual[at],
        },
      };
    }),
  );
}

/** The engine's process. Node gives a child blocking ends of its pipes. */
export function startPipe() {
  const child = spawn(process.execPath, [PIPE], { stdio: ['pipe', 'pipe', 'inherit'] });
  const pieces = child.stdout[Symbol.asyncIterator]();
  let unread = Buffer.alloc(0);
  async function next() {
    while (unread.length < lengthOf(unread)) unread = Buffer.concat([unread, (await pieces.next()).value]);
    const head = decode(unread);
    unread = unread.subarray(lengthOf(unread));
    return head;
  }
  /** All the frames that come back, but for progress. */
  async function exchange(request: Buffer) {
    child.stdin.write(request);
    const frames = [];
    while (!frames.at(-1) || frames.at(-1).answers) {
      const head = await next();
      if (head.progress === undefined) frames.push(head);
    }
    return frames;
  }
  const ask = async (head: object) => (await exchange(frame({ task: 'solve', ...head })))[0];
  return { child, next, exchange, ask };
}
