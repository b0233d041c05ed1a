import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { parseJson } from '../../src/host/formats/json.js';
import { encodeNpy } from '../../src/host/formats/npy.js';
import { encodePng } from '../../src/host/formats/png.js';
import { decodeText } from '../../src/host/formats/text.js';
import { makeGrid, nodePosition } from '../../src/host/grid.js';

describe('problem files', () => {
  const text = '{\n  // The grid \u00d7\n  "cells": [4, 8,], /* more */\n  "f": "x/y",\n}\n';
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');
  const read = (bytes: Uint8Array) => parseJson(decodeText(bytes), 'p.json');

  test.each([
    ['UTF-8', Buffer.from(text)],
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['UTF-16LE', utf16(`\ufeff${text}`)],
    ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 with no mark', utf16(text)],
  ])('are read with comments, trailing commas and %s', (_, bytes) => {
    expect(read(bytes)).toEqual({ cells: [4, 8], f: 'x/y' });
  });

  test.each([
    ['{\r\n  "a": 1\r\n  "b": 2\r\n}', 'p.json:3:3: expected ",", at `"b": 2`'],
    ['{"a": sin(x)}', 'p.json:1:7: unexpected text'],
    ['{"a": [1', 'p.json:1:9: expected "]", at the end'],
    ['{"a": 1, "a": 2}', 'p.json:1:10: "a" is given twice'],
    [' \n', 'p.json: the file is empty'],
    ['['.repeat(100_000), 'nested too deeply'],
  ])('show where mistake %# is', (content, message) => {
    expect(() => read(Buffer.from(content))).toThrow(message);
  });

  test('cannot set a prototype', () => {
    expect(Object.keys(parseJson('{"__proto__": {"cells": 4}}', 'p.json') as object)).toEqual(['__proto__']);
  });
});

test('.npy has an aligned header and the raw values', () => {
  const file = Buffer.concat(encodeNpy(Float64Array.of(9, 1, 2, 3, 4, 5, NaN).subarray(1), [2, 3]));
  const start = 10 + file.readUInt16LE(8);
  expect(file.toString('latin1', 0, 8)).toBe('\x93NUMPY\x01\x00');
  expect(file.toString('latin1', 10, start)).toMatch(
    /^{'descr': '<f8', 'fortran_order': False, 'shape': \(2, 3\), } *\n$/,
  );
  expect([start % 64, file.length - start]).toEqual([0, 48]);
  expect([file.readDoubleLE(start), file.readDoubleLE(start + 40)]).toEqual([1, NaN]);
});

describe('.png', () => {
  function picture(cells: number[], spacing: number[], u: (...point: number[]) => number) {
    const grid = makeGrid(
      cells,
      cells.map(() => 0),
      spacing,
    );
    const values = Float64Array.from({ length: grid.size }, (_, node) => u(...nodePosition(grid, node)));
    const sample = (point: ArrayLike<number>) => ({ value: u(...Array.from(point)), gradient: [] });
    const { width, height, data } = decode(encodePng({ values, grid, sample }));
    const pixel = (column: number, row: number) => [
      ...data.subarray(4 * (row * width + column)).subarray(0, 4),
    ];
    return { width, height, data, pixel };
  }
  const dark = [0x44, 0x01, 0x54, 0xff];
  const bright = [0xfd, 0xe7, 0x25, 0xff];

  test('has y up, and the proportions of the box', () => {
    const { width, height, pixel } = picture([2, 2], [2, 1], (_, y) => y);
    expect([width, height]).toEqual([800, 400]);
    expect([pixel(0, 399), pixel(0, 0)]).toEqual([dark, bright]);
  });

  test('is transparent past the surface, to the pixel, however coarse the grid', () => {
    const { data } = picture([5, 5], [0.2, 0.2], (x, y) => (Math.hypot(x, y) < 0.9 ? 0 : NaN));
    let misplaced = 0;
    for (let pixel = 0; pixel < 800 * 800; pixel++) {
      const depth = 0.9 * 800 - Math.hypot((pixel % 800) + 0.5, 799.5 - Math.floor(pixel / 800));
      if (Math.abs(depth) > 1 && data[4 * pixel + 3] !== (depth > 0 ? 0xff : 0)) misplaced++;
    }
    expect(misplaced).toBe(0);
  });

  test('shows the middle plane in 3D', () => {
    const { pixel } = picture([2, 2, 2], [1, 1, 1], (_, y, z) => (z === 1 ? y : 7));
    expect([pixel(0, 799), pixel(0, 0)]).toEqual([dark, bright]);
  });
});
