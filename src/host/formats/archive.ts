// The container of checkpoints: JSON and arrays of f64, with a version and a checksum. See docs/simulations.md.
import { isList, isObject, refuse } from '../problem/check.js';

/** As in PNG, the high bit and the line ends give away a copy that was made as text. */
const MAGIC = Uint8Array.of(0x89, ...new TextEncoder().encode('GFC\r\n'), 0x1a, 0x0a);
const VERSION = 1;
/** Where the parts of the prefix start. The version's place is the same in all versions. */
const AT = { version: 8, textLength: 12, count: 16, text: 24 };
const CHECKSUM_BYTES = 4;

/** What is read in the place of a function. */
export const LOST = Symbol('a function');

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
  return byte;
});

/** As in zlib. */
function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** JSON has no typed arrays, and no NaN. */
const isBinary = (value: unknown): value is ArrayLike<number> =>
  Array.isArray(value)
    ? value.some((entry) => typeof entry === 'number' && !Number.isFinite(entry))
    : isList(value);

/** Like WASM, the arrays are little-endian. */
export function encodeArchive(content: object): Uint8Array {
  const arrays: [start: number, values: ArrayLike<number>][] = [];
  let count = 0;
  const json = JSON.stringify(content, (_, value: unknown) => {
    if (typeof value === 'function') return { $function: true };
    if (!isBinary(value)) return value;
    arrays.push([count, value]);
    return { $array: [count, (count += value.length)] };
  });
  const text = new TextEncoder().encode(json);
  const textLength = 8 * Math.ceil(text.length / 8);
  const end = AT.text + textLength + 8 * count;

  const bytes = new Uint8Array(end + CHECKSUM_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint32(AT.version, VERSION, true);
  view.setUint32(AT.textLength, textLength, true);
  view.setBigUint64(AT.count, BigInt(count), true);
  bytes.fill(0x20, AT.text, AT.text + textLength).set(text, AT.text);
  const numbers = new Float64Array(bytes.buffer, AT.text + textLength, count);
  for (const [start, values] of arrays) numbers.set(values, start);
  view.setUint32(end, crc32(bytes.subarray(0, end)), true);
  return bytes;
}

/** The two parts of a file that is whole. */
function split(bytes: Uint8Array, name: string): { text: Uint8Array; data: Uint8Array } {
  const starts = (length: number): boolean => bytes.subarray(0, length).every((byte, i) => byte === MAGIC[i]);
  if (bytes.length === 0) refuse(name, 'is empty');
  if (!starts(4)) refuse(name, 'is not a Greenfield checkpoint');
  if (!starts(MAGIC.length)) refuse(name, 'is damaged; was it copied as text?');
  if (bytes.length < AT.text) refuse(name, `is cut short, at ${bytes.length} bytes`);

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint32(AT.version, true);
  if (version !== VERSION)
    refuse(name, `has format version ${version}; this release reads version ${VERSION}`);
  const middle = AT.text + view.getUint32(AT.textLength, true);
  const end = middle + 8 * Number(view.getBigUint64(AT.count, true));
  const size = end + CHECKSUM_BYTES;
  if (bytes.length < size) refuse(name, `is cut short: it has ${bytes.length} of ${size} bytes`);
  if (bytes.length > size) refuse(name, `is damaged: it has ${bytes.length} bytes, but should have ${size}`);
  if (view.getUint32(end, true) !== crc32(bytes.subarray(0, end)))
    refuse(name, 'is damaged: its checksum does not match');
  return { text: bytes.subarray(AT.text, middle), data: bytes.subarray(middle, end) };
}

/** Arrays come back as new Float64Arrays. `name` is for messages. */
export function decodeArchive(bytes: Uint8Array, name: string): unknown {
  const { text, data } = split(bytes, name);
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(text), (_, value: unknown) => {
      if (!isObject(value)) return value;
      if ('$function' in value) return LOST;
      if (!('$array' in value)) return value;
      const [start, end] = value.$array as number[];
      if (!([start, end].every(Number.isInteger) && 0 <= start && start <= end && 8 * end <= data.length))
        throw new RangeError('An array is not within the data.');
      return new Float64Array(new Uint8Array(data.subarray(8 * start, 8 * end)).buffer);
    });
  } catch {
    refuse(name, 'is damaged: its header cannot be read');
  }
}
