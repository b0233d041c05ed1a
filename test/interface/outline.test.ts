import { describe, expect, test } from 'vitest';
import { outlineOf } from '../../src/host/geometry/outline.js';
import { nodePosition } from '../../src/host/grid.js';
import { parseProblem } from '../../src/host/problem/parse.js';

const unit = [-1, 1];
const h = 1 / 16;

function outline(curve: unknown) {
  const problem = { box: [unit, unit], cells: [32, 40], geometry: { curve }, inside: {}, outside: {} };
  const { grid, geometry } = parseProblem(problem);
  if (!geometry) throw new Error('no geometry');
  return { grid, ...outlineOf(grid, geometry) };
}

const through = (corners: number[][]) =>
  [0, 1].map((axis) => (t: number) => {
    const s = (t / (2 * Math.PI)) * corners.length;
    const [from, to] = [0, 1].map((k) => corners[(Math.floor(s) + k) % corners.length][axis]);
    return from + (s % 1) * (to - from);
  });

/** The signed distance to a polygon, by brute force. */
const distanceTo = (corners: number[][]) => (x: number, y: number) => {
  let [least, angle] = [Infinity, 0];
  corners.forEach((corner, k) => {
    const [[ax, ay], [bx, by]] = [corner, corners[(k + 1) % corners.length]].map(([u, v]) => [u - x, v - y]);
    const s = Math.max(0, Math.min(1, (ax * (ax - bx) + ay * (ay - by)) / Math.hypot(ax - bx, ay - by) ** 2));
    least = Math.min(least, Math.hypot(ax + s * (bx - ax), ay + s * (by - ay)));
    angle += Math.atan2(ax * by - ay * bx, ax * bx + ay * by);
  });
  return Math.abs(angle) > 3 ? -least : least;
};
const circle = (cx: number, r: number) => (x: number, y: number) => Math.hypot(x - cx, y) - r;

// prettier-ignore
const dart = [[0.83, 0.11], [-0.7, 0.3], [-0.2, 0.07], [-0.61, -0.52], [0.1, -0.13]];
// prettier-ignore
const square = [[0.5, 0.5], [0.5, -0.5], [-0.5, -0.5], [-0.5, 0.5]];

describe.each([
  ['a circle', ['0.5*cos(t)', '0.5*sin(t)'], circle(0, 0.5)],
  ['a clockwise circle at an uneven pace', ['0.6*cos(t + sin(t))', '-0.6*sin(t + sin(t))'], circle(0, 0.6)],
  ['a circle that leaves the box', ['1000.3 + 1000*cos(t)', '1000*sin(t)'], circle(1000.3, 1000)],
  ['a circle round the box', ['3*cos(t)', '3*sin(t)'], circle(0, 3)],
  ['a dart', through(dart), distanceTo(dart)],
  ['a square on the grid lines', through(square), distanceTo(square)],
] as const)('the outline of %s', (_, curve, distance) => {
  const { grid, at, nodal, normal } = outline(curve);
  const pointAt = (t: number) =>
    curve.map((c) => (typeof c === 'function' ? c(t) : Function('t', `with (Math) return ${c}`)(t)));
  const onCurve = Array.from({ length: 200 }, (_, k) =>
    pointAt(Math.PI + (k - 100) ** 5 * 3.1e-10 + 1e-5),
  ).filter((point) => point.every((x) => Math.abs(x) < 1));

  test('is its distance at the nodes, up to three cells', () => {
    const errors = nodal.map((value, node) => {
      const [x, y] = nodePosition(grid, node);
      return Math.abs(value - Math.max(-3 * h, Math.min(3 * h, distance(x, y))));
    });
    expect(Math.max(...errors)).toBeLessThan(5e-3 * h);
  });

  test('is exact in sign, and all but exact in size, close to it', () => {
    const corners = typeof curve[0] === 'function' ? [...dart, ...square] : [];
    let worst = 0;
    [...onCurve, ...corners].forEach(([x, y], k) => {
      for (let r = 1e-3, turn = k; r > 1e-9; r /= 2, turn += 2.4) {
        const [px, py] = [x + r * Math.cos(turn), y + r * Math.sin(turn)];
        const d = distance(px, py);
        if (Math.abs(d) < h) worst = Math.max(worst, Math.abs(at(px, py, 0) - d) - 1e-3 * Math.abs(d));
      }
    });
    expect(worst).toBeLessThan(1e-9 * h);
  });

  test('vanishes on it, and has its normals', () => {
    for (const [x, y] of onCurve) {
      expect(Math.abs(at(x, y, 0))).toBeLessThan(1e-12);
      const [nx, ny] = normal([x, y, 0], 0) ?? [];
      expect(distance(x + 1e-7 * nx, y + 1e-7 * ny) / 1e-7).toBeCloseTo(1, 4);
    }
  });
});

test('an outline refuses a curve that crosses itself', () => {
  expect(() => outline(['0.5*sin(2*t)', '2*sin(t)'])).toThrow('geometry.curve: crosses or retraces itself');
});
