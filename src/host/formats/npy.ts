// NumPy's array format, version 1.0.

const MAGIC = [0x93, ...new TextEncoder().encode('NUMPY'), 1, 0];
const ALIGNMENT = 64;

/** The parts of a float64 file, last axis fastest. The data are not copied; like WASM, they are little-endian. */
export function encodeNpy(values: Float64Array, shape: readonly number[]): Uint8Array[] {
  const extents = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '<f8', 'fortran_order': False, 'shape': (${extents}), }`;
  const prefix = MAGIC.length + 2;
  const length = Math.ceil((prefix + dictionary.length + 1) / ALIGNMENT) * ALIGNMENT - prefix;
  const header = new TextEncoder().encode(`${dictionary.padEnd(length - 1)}\n`);
  return [
    Uint8Array.of(...MAGIC, length & 0xff, length >> 8, ...header),
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  ];
}
