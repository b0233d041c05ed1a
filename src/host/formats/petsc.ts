// PETSc's binary format. All is big-endian, and each object starts with the number of its class.
import type { SparseData } from '../../kernels/products.js';
import { refuse } from '../problem/check.js';

const MATRIX = 1211216;
const VECTOR = 1211214;

/** Numbers in one part of a file, so that a large matrix is never held twice. */
const PART = 1 << 16;

function* bigEndian(numbers: Int32Array | Float64Array): Iterable<Uint8Array> {
  const width = numbers.BYTES_PER_ELEMENT;
  for (let first = 0; first < numbers.length; first += PART) {
    const part = numbers.subarray(first, first + PART);
    const view = new DataView(new ArrayBuffer(part.byteLength));
    for (let i = 0; i < part.length; i++)
      if (width === 4) view.setInt32(4 * i, part[i]);
      else view.setFloat64(8 * i, part[i]);
    yield new Uint8Array(view.buffer);
  }
}

/** A square AIJ matrix and then a vector, with 32-bit indices and real doubles, for MatLoad and VecLoad. */
export function* encodePetsc(
  { starts, columns, values }: SparseData,
  vector: Float64Array,
): Iterable<Uint8Array> {
  const size = vector.length;
  yield* bigEndian(Int32Array.of(MATRIX, size, size, values.length));
  yield* bigEndian(starts.subarray(1).map((end, row) => end - starts[row]));
  yield* bigEndian(columns);
  yield* bigEndian(values);
  yield* bigEndian(Int32Array.of(VECTOR, size));
  yield* bigEndian(vector);
}

/** The file does not say what its scalars are, so only its length tells why they are not `count` doubles. */
function misfit(bytes: number, count: number): string {
  const holds = `has ${bytes} bytes for ${count} values, not ${8 * count}`;
  if (bytes === 4 * count)
    return `${holds}: it is in single precision, or cut short; solve in double precision`;
  if (bytes === 16 * count)
    return `${holds}: it is complex, or in quadruple precision; solve in real doubles`;
  return `${holds}: ${bytes < 8 * count ? 'it is cut short' : 'it must hold one vector and no more'}`;
}

/** One vector of real doubles, as VecView writes it with 32- or 64-bit indices. `name` is for messages. */
export function decodePetscVector(bytes: Uint8Array, name: string): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const width = bytes.length >= 4 && view.getInt32(0) === 0 ? 8 : 4;
  const header = 2 * width;
  if (bytes.length < header) refuse(name, `has only ${bytes.length} bytes: it is cut short`);
  const [kind, count] = [0, width].map((at) =>
    width === 4 ? view.getInt32(at) : Number(view.getBigInt64(at)),
  );
  if (kind === MATRIX) refuse(name, 'holds a matrix; expected the vector that solves it');
  if (kind !== VECTOR || count < 0) refuse(name, "is not a vector in PETSc's binary format");
  if (bytes.length !== header + 8 * count) refuse(name, misfit(bytes.length - header, count));
  return new Float64Array(count).map((_, i) => view.getFloat64(header + 8 * i));
}
