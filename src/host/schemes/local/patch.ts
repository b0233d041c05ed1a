// The surface round one crossing, as a height over its tangent plane, and derivatives along it.
import type { Outline } from '../../geometry/outline.js';
import { signChange } from '../../geometry/roots.js';
import type { Grid } from '../../grid.js';
import type { PointFunction } from '../../problem/spec.js';

/** A function on the surface and its derivatives along the tangents s and t: 1, s, t, ss, tt, st. */
export type Jet = readonly number[];

export type Vector = readonly number[];
type Sheet = Pick<Outline, 'at' | 'normal'>;

/** A point of the surface, `step` along a tangent from the crossing. */
interface Probe {
  readonly step: number;
  readonly height: number;
  readonly point: Vector;
  readonly normal: Vector;
}

/** The step of the differences, in cells. Normals may be differences already, so it cannot be tiny. */
const STEP = 1 / 8;
/** Centred if it can be, and one-sided at a wall or a corner. */
const PATTERNS = [
  [-1, 1],
  [1, 2],
  [-1, -2],
];
/** Where the normal turns further than this cosine, a probe has gone round a corner. */
const STRAIGHT = 0.95;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const along = (p: Vector, by: number, v: Vector): Vector => [
  p[0] + by * v[0],
  p[1] + by * v[1],
  p[2] + by * v[2],
];

export class Patch {
  /** The normal points to the outside. In 2D, t is the z axis. */
  readonly normal: Vector;
  readonly s: Vector;
  readonly t: Vector;
  /** The jet of the height along the normal. */
  readonly height: Jet;
  /** Two probes on each of the lines along s, t and s + t; none where the surface is too rough. */
  private readonly lines: (Probe[] | undefined)[];

  constructor(
    private readonly grid: Grid,
    private readonly sheet: Sheet,
    readonly point: Vector,
    roughNormal: Vector,
  ) {
    const [x, y, z] = (this.normal = this.normalAt(point, roughNormal) ?? roughNormal);
    const radius = Math.hypot(x, y);
    const s = (this.s = radius > 1e-8 ? [y / radius, -x / radius, 0] : [1, 0, 0]);
    const t = (this.t = [-z * s[1], z * s[0], x * s[1] - y * s[0]]);
    const directions = grid.dimension === 2 ? [s] : [s, t, along(s, 1, t).map((c) => c * Math.SQRT1_2)];
    this.lines = directions.map((direction) => this.probeLine(direction));
    // The parabola of the circle through the probe, so that spheres come out exact.
    const [, , , ...bends] = this.differences(0, ({ step, height }) => height / (1 + (height / step) ** 2));
    this.height = [0, 0, 0, ...bends];
  }

  get isRough(): boolean {
    return this.lines.includes(undefined);
  }

  /** `at` is evaluated on the surface only. */
  jet(at: PointFunction): Jet {
    const read = ({ point: p, normal: n }: Pick<Probe, 'point' | 'normal'>): number =>
      at(p[0], p[1], p[2], n[0], n[1], n[2]);
    return this.differences(read(this), read);
  }

  /** The coordinates of a position along the normal, s and t. */
  locate(position: Vector): Vector {
    const offset = along(position, -1, this.point);
    return [dot(offset, this.normal), dot(offset, this.s), dot(offset, this.t)];
  }

  /** How far outside the surface these coordinates lie, if it goes on as it bends here. */
  clearance([n, s, t]: Vector): number {
    const [, , , ss, tt, st] = this.height;
    return n - (ss * s * s + tt * t * t) / 2 - st * s * t;
  }

  private differences(centre: number, read: (probe: Probe) => number): Jet {
    const [first, second] = [
      [0, 0, 0],
      [0, 0, 0],
    ];
    this.lines.forEach((probes, line) => {
      if (!probes) return;
      const [a, b] = probes;
      const [slopeA, slopeB] = [(read(a) - centre) / a.step, (read(b) - centre) / b.step];
      second[line] = (2 * (slopeB - slopeA)) / (b.step - a.step);
      first[line] = slopeA - (a.step * second[line]) / 2;
    });
    const mixed = this.lines[2] ? second[2] - (second[0] + second[1]) / 2 : 0;
    return [centre, first[0], first[1], second[0], second[1], mixed];
  }

  private probeLine(direction: Vector): Probe[] | undefined {
    const { origin, spacing, cells } = this.grid;
    const step = STEP * Math.min(...spacing);
    const isInBox = ({ point }: Probe): boolean =>
      cells.every((count, a) => point[a] >= origin[a] && point[a] <= origin[a] + count * spacing[a]);
    let spare: Probe[] | undefined;
    for (const pattern of PATTERNS) {
      const probes = pattern.map((count) => this.probe(direction, count * step));
      if (!probes.every((probe) => probe !== undefined)) continue;
      if (probes.every(isInBox)) return probes;
      spare ??= probes;
    }
    return spare;
  }

  private probe(direction: Vector, step: number): Probe | undefined {
    const foot = along(this.point, step, direction);
    const [x, y, z] = this.normal;
    const level = (by: number): number => this.sheet.at(foot[0] + by * x, foot[1] + by * y, foot[2] + by * z);
    const reach = Math.abs(step) / 4;
    const [below, above] = [level(-reach), level(reach)];
    if (!(below < 0 && above >= 0)) return undefined;
    const height = signChange(level, -reach, reach, below, above);
    const point = along(foot, height, this.normal);
    const normal = this.normalAt(point, this.normal);
    return normal && dot(normal, this.normal) > STRAIGHT ? { step, height, point, normal } : undefined;
  }

  /** The axis that crosses the surface most squarely gives the best normal. */
  private normalAt(point: Vector, guess: Vector): Vector | undefined {
    const rises = this.grid.spacing.map((h, axis) => h * Math.abs(guess[axis]));
    const best = rises.indexOf(Math.max(...rises));
    let normal: Vector | undefined;
    for (let k = 0; k < rises.length; k++) normal ??= this.sheet.normal(point, (best + k) % rises.length);
    return normal;
  }
}
