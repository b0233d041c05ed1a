// Text files as editors and shells save them.

const ENCODINGS: [label: string, starts: (a: number, b: number) => boolean][] = [
  // With no byte-order mark, the zero half of an ASCII character gives UTF-16 away.
  ['utf-16le', (a, b) => (a === 0xff && b === 0xfe) || (a !== 0 && b === 0)],
  ['utf-16be', (a, b) => (a === 0xfe && b === 0xff) || (a === 0 && b !== 0)],
];

/** Decodes UTF-8 or UTF-16, drops byte-order marks and ends all lines with \n. */
export function decodeText(bytes: Uint8Array): string {
  const [label] = ENCODINGS.find(([, starts]) => starts(bytes[0], bytes[1])) ?? ['utf-8'];
  return new TextDecoder(label)
    .decode(bytes)
    .replace(/^\ufeff+/, '')
    .replace(/\r\n?/g, '\n');
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A finite decimal number, also with Fortran's exponent or a typographic minus. */
export function parseNumber(word: string): number | undefined {
  const plain = DECIMAL.test(word) ? word : word.replace(/d/i, 'e').replaceAll('\u2212', '-');
  const value = DECIMAL.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : undefined;
}
