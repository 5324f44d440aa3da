/** NumPy's names for the elements of typed arrays, without the byte order. */
const DTYPES: Record<string, string | undefined> = {
  Float64Array: 'f8',
  Float32Array: 'f4',
  Int32Array: 'i4',
  Uint32Array: 'u4',
  Int16Array: 'i2',
  Uint16Array: 'u2',
  Int8Array: 'i1',
  Uint8Array: 'u1',
  Uint8ClampedArray: 'u1',
};

const BYTE_ORDER = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? '<' : '>';
const MAGIC_AND_VERSION = [0x93, ...new TextEncoder().encode('NUMPY'), 1, 0];
/** A multiple of 64, as the format asks, with room for any shape of ours. */
const HEADER_BYTES = 128;

function dtypeOf(piece: unknown): string | undefined {
  return ArrayBuffer.isView(piece) ? DTYPES[(piece as Uint8Array)[Symbol.toStringTag]] : undefined;
}

/** A .npy file of the cells in `pieces`, or undefined unless they are all typed arrays of one kind. */
export function encodeNpy(pieces: readonly unknown[], shape: number[]): Uint8Array<ArrayBuffer> | undefined {
  const dtype = dtypeOf(pieces[0]);
  if (dtype === undefined || pieces.some((piece) => dtypeOf(piece) !== dtype)) return undefined;
  const views = pieces as readonly ArrayBufferView[];
  const file = new Uint8Array(views.reduce((bytes, view) => bytes + view.byteLength, HEADER_BYTES));

  const textBytes = HEADER_BYTES - MAGIC_AND_VERSION.length - 2;
  const text = `{'descr': '${BYTE_ORDER}${dtype}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  file.set([
    ...MAGIC_AND_VERSION,
    textBytes,
    0,
    ...new TextEncoder().encode(`${text.padEnd(textBytes - 1)}\n`),
  ]);

  let offset = HEADER_BYTES;
  for (const { buffer, byteOffset, byteLength } of views) {
    file.set(new Uint8Array(buffer, byteOffset, byteLength), offset);
    offset += byteLength;
  }
  return file;
}
