const DTYPES = { Int32Array: '<i4', Float32Array: '<f4', Float64Array: '<f8' };

/** A .npy file of the numbers in `pieces`, which are of one type. */
export function encodeNpy(pieces: (Int32Array | Float32Array | Float64Array)[], shape: number[]): Buffer {
  const dtype = DTYPES[pieces[0][Symbol.toStringTag]];
  const header = `{'descr': '${dtype}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(0x75)}\n`, 'latin1'),
    ...pieces.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength)),
  ]);
}
