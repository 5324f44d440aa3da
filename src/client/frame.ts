// Writes a request as a binary frame. docs/frames.md has the format.

export const FRAME_TYPE = 'application/vnd.matchproof.frame';

/** `\x89MPF`, read as a little-endian number. */
const MAGIC = 0x46504d89;
const PREFIX_BYTES = 16;
const SPACE = 0x20;

type Numbers = Float64Array | Int32Array;

/** An array, whose numbers are those of `pieces` in turn, and the place in the request where it belongs. */
export interface FrameArray {
  path: (string | number)[];
  shape: number[];
  pieces: Numbers[];
}

/** These are listed from the narrowest, as the first that fits is taken. */
const INTEGER_TYPES = [
  { dtype: '|u1', List: Uint8Array, least: 0, most: 255 },
  { dtype: '|i1', List: Int8Array, least: -128, most: 127 },
  { dtype: '<u2', List: Uint16Array, least: 0, most: 65_535 },
  { dtype: '<i2', List: Int16Array, least: -32_768, most: 32_767 },
  { dtype: '<i4', List: Int32Array, least: -(2 ** 31), most: 2 ** 31 - 1 },
];
const FLOAT32 = { dtype: '<f4', List: Float32Array };
const FLOAT64 = { dtype: '<f8', List: Float64Array };

function integerType(pieces: Numbers[]): (typeof INTEGER_TYPES)[number] | undefined {
  let low = 0;
  let high = 0;
  for (const cells of pieces) {
    for (let at = 0; at < cells.length; at++) {
      const whole = cells[at] | 0;
      if (whole !== cells[at]) return undefined;
      if (whole < low) low = whole;
      if (whole > high) high = whole;
    }
  }
  return INTEGER_TYPES.find(({ least, most }) => least <= low && high <= most);
}

function fitsFloat32(cells: Numbers): boolean {
  for (let at = 0; at < cells.length; at++)
    if (Math.fround(cells[at]) !== cells[at] && !Number.isNaN(cells[at])) return false;
  return true;
}

const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** `body` is JSON. Each array travels in the narrowest type that holds its numbers exactly. */
export function encodeFrame(body: string, arrays: FrameArray[]): Uint8Array<ArrayBuffer> {
  const typed = arrays.map(({ path, shape, pieces }) => {
    const { dtype, List } = integerType(pieces) ?? (pieces.every(fitsFloat32) ? FLOAT32 : FLOAT64);
    const bytes = padded(shape.reduce((product, length) => product * length, List.BYTES_PER_ELEMENT));
    return { entry: { path: ['body', ...path], dtype, shape }, List, bytes, pieces };
  });
  const head = new TextEncoder().encode(
    `{"body":${body},"arrays":${JSON.stringify(typed.map(({ entry }) => entry))}}`,
  );
  const arrayBytes = typed.reduce((sum, { bytes }) => sum + bytes, 0);
  let start = PREFIX_BYTES + padded(head.length);

  const frame = new Uint8Array(start + arrayBytes);
  const prefix = new DataView(frame.buffer);
  prefix.setUint32(0, MAGIC, true);
  prefix.setUint32(4, padded(head.length), true);
  prefix.setBigUint64(8, BigInt(arrayBytes), true);
  frame.fill(SPACE, PREFIX_BYTES, start).set(head, PREFIX_BYTES);
  for (const { List, bytes, pieces } of typed) {
    const items = new List(frame.buffer, start);
    let at = 0;
    for (const numbers of pieces) {
      items.set(numbers, at);
      at += numbers.length;
    }
    start += bytes;
  }
  return frame;
}
