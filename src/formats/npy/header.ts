import { quote } from '../../model/errors.js';
import { invalid, unsupported } from '../resolve/faults.js';

export const ITEM_TYPES = ['f2', 'f4', 'f8', 'i1', 'i2', 'i4', 'i8', 'u1', 'u2', 'u4', 'u8', 'b1'] as const;
export type ItemType = (typeof ITEM_TYPES)[number];

export interface NpyLayout {
  type: ItemType;
  itemBytes: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
}

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');
const LONGEST_HEADER = 2 ** 16;

export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, at) => bytes[at] === byte);
}

export function shapeName(shape: number[]): string {
  return `(${shape.join(', ')}${shape.length === 1 ? ',' : ''})`;
}

/** Returns where the header of an npy file starts and ends. */
function headerSpan(bytes: Uint8Array): [start: number, end: number] {
  const start = bytes[6] === 1 ? 10 : 12;
  return [
    start,
    bytes.length < start ? Infinity : start + Buffer.from(bytes.subarray(8, start)).readUIntLE(0, start - 8),
  ];
}

export function hasWholeHeader(bytes: Uint8Array): boolean {
  return isNpy(bytes) && headerSpan(bytes)[1] <= bytes.length;
}

function splitHeader(bytes: Buffer): { header: string; data: Buffer } {
  if (!isNpy(bytes)) {
    throw invalid(
      'The data does not start as an npy file does. Write it with numpy.save, and with curl send it with --data-binary.',
    );
  }
  const version = bytes[6];
  if (version < 1 || version > 3)
    throw unsupported(`The npy file has version ${version}, but only versions 1 to 3 are read.`);
  const [start, end] = headerSpan(bytes);
  if (end > bytes.length || end > LONGEST_HEADER)
    throw invalid('The npy file is cut off or damaged in its header. With curl, send it with --data-binary.');
  return { header: bytes.toString('latin1', start, end), data: bytes.subarray(end) };
}

function readItemType(header: string): Pick<NpyLayout, 'type' | 'itemBytes' | 'bigEndian'> {
  const description = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(header);
  if (!description)
    throw invalid('The header of the npy file has no "descr". Write the file with numpy.save.');
  const [, order, name] = /^([<>|=]?)(.*)$/s.exec(description[1] ?? '') ?? [];
  const type = ITEM_TYPES.find((known) => known === name);
  if (type) return { type, itemBytes: Number(type[1]), bigEndian: order === '>' };
  const found = description[1] === undefined ? 'records' : `the dtype ${quote(description[1])}`;
  throw unsupported(
    `The npy file holds ${found}, but only floats, integers and booleans of up to 64 bits are read. Convert it with astype(float).`,
  );
}

export function readHeader(bytes: Buffer): { layout: NpyLayout; data: Buffer } {
  const { header, data } = splitHeader(bytes);
  const itemType = readItemType(header);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header);
  const sizes = /['"]shape['"]\s*:\s*\(([^)]{0,200})\)/
    .exec(header)?.[1]
    .split(',')
    .map((size) => size.trim());
  if (sizes?.at(-1) === '') sizes.pop();
  // Python 2 wrote an L after a long integer.
  if (!order || !sizes?.every((size) => /^\d+L?$/.test(size))) {
    throw invalid(
      'The header of the npy file has no valid "shape" and "fortran_order". Write the file with numpy.save.',
    );
  }
  const shape = sizes.map((size) => Number.parseInt(size, 10));
  return { layout: { ...itemType, fortranOrder: order[1] === 'True', shape }, data };
}

export function dataBytes({ shape, itemBytes }: NpyLayout): number {
  return shape.reduce((product, size) => product * size, itemBytes);
}

export function checkDataLength(layout: NpyLayout, length: number): void {
  const expected = dataBytes(layout);
  if (length === expected) return;
  const cause = length < expected ? 'It was cut off' : 'Send one array and nothing after it';
  throw invalid(
    `The npy file has ${length} bytes of data, but its shape ${shapeName(layout.shape)} needs ${expected}. ${cause}.`,
  );
}
