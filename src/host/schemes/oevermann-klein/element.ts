// The solution within a cell. It is a bilinear function B on the trunk, and B + l + s d on each cap: l runs
// linearly along the chord between the jumps at its ends, d is the distance from the chord, and the
// kink s meets the mean of the two flux jumps at the chord's middle. This is the paper's element, which
// has eight coefficients and two asymptotic expansions, in a closed form that no cut makes singular.
import type { Cap, Cell } from './cell.js';
import type { Point } from './polygon.js';

/** The weights of the four corner values, and then of the jump and the flux jump at each end of a chord. */
export type Weights = Float64Array;

const INPUTS = 12;
export const noWeights = (): Weights => new Float64Array(INPUTS);
const jumpInput = (cap: number, end: number): number => 4 + 4 * cap + 2 * end;

export function addScaled(sum: Weights, scale: number, term: Weights): Weights {
  for (let k = 0; k < INPUTS; k++) sum[k] += scale * term[k];
  return sum;
}

const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];

class Chord {
  readonly middle: Point;
  /** Of unit length, into the cap. */
  readonly normal: Point;
  /** The gradient of the fraction of the way along it. */
  readonly pace: Point;
  private readonly start: Point;

  constructor({ polygon }: Cap) {
    const [a, b] = [polygon[0].at, polygon[polygon.length - 1].at];
    const [x, y] = [b[0] - a[0], b[1] - a[1]];
    const length = Math.hypot(x, y);
    this.start = a;
    this.middle = [a[0] + x / 2, a[1] + y / 2];
    this.normal = [y / length, -x / length];
    this.pace = [x / length ** 2, y / length ** 2];
  }

  fraction([x, y]: Point): number {
    return dot(this.pace, [x - this.start[0], y - this.start[1]]);
  }

  distance([x, y]: Point): number {
    return dot(this.normal, [x - this.start[0], y - this.start[1]]);
  }
}

/** A part is named by its cap's index, or by -1 for the trunk. */
export class Element {
  private readonly chords: Chord[];
  /** B at the corners. */
  private readonly bilinear = [0, 1, 2, 3].map((corner) => noWeights().fill(1, corner, corner + 1));
  private readonly kinks: Weights[];

  constructor(
    private readonly cell: Cell,
    trunkBeta: number,
    capBetas: readonly number[],
  ) {
    const { caps } = cell;
    const chords = (this.chords = caps.map((cap) => new Chord(cap)));
    const lower = (c: number, term: (at: Point) => Weights): void => {
      for (const corner of caps[c].corners) addScaled(this.bilinear[corner], -1, term(cell.corner(corner)));
    };
    caps.forEach((_, c) => lower(c, (at) => this.jumpAt(c, at)));

    // For each cap: beta s + (beta - trunkBeta) dB/dn = flux jump, where B depends on every s.
    const matrix = [
      [1, 0],
      [0, 1],
    ];
    const right = [noWeights(), noWeights()];
    chords.forEach(({ middle, normal }, c) => {
      const step = capBetas[c] - trunkBeta;
      matrix[c][c] = capBetas[c];
      caps.forEach(({ corners }, other) => {
        for (const corner of corners)
          matrix[c][other] -=
            step * this.shapeSlope(corner, middle, normal) * chords[other].distance(cell.corner(corner));
      });
      addScaled(right[c], -step, this.slope(-1, middle, normal));
      addScaled(right[c], 1, this.fluxJumpAt(c, middle));
    });
    const determinant = matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0];
    this.kinks = caps.map((_, c) => {
      const kink = addScaled(noWeights(), matrix[1 - c][1 - c] / determinant, right[c]);
      return addScaled(kink, -matrix[c][1 - c] / determinant, right[1 - c]);
    });
    caps.forEach((_, c) => lower(c, (at) => addScaled(noWeights(), chords[c].distance(at), this.kinks[c])));
  }

  value(part: number, at: Point): Weights {
    const sum = noWeights();
    this.bilinear.forEach((weights, corner) =>
      addScaled(sum, this.hat(corner, at, 0) * this.hat(corner, at, 1), weights),
    );
    if (part < 0) return sum;
    addScaled(sum, 1, this.jumpAt(part, at));
    return addScaled(sum, this.chords[part].distance(at), this.kinks[part]);
  }

  /** The gradient, dotted with a vector. */
  slope(part: number, at: Point, along: Point): Weights {
    const sum = noWeights();
    this.bilinear.forEach((weights, corner) => addScaled(sum, this.shapeSlope(corner, at, along), weights));
    if (part < 0) return sum;
    const { pace, normal } = this.chords[part];
    const rise = this.sign(part) * dot(pace, along);
    sum[jumpInput(part, 0)] -= rise;
    sum[jumpInput(part, 1)] += rise;
    return addScaled(sum, dot(normal, along), this.kinks[part]);
  }

  /** It is the same whichever side the cap is on, since the normal turns round too. */
  fluxJumpAt(cap: number, at: Point): Weights {
    return this.alongChord(cap, at, 1, 1);
  }

  /** The normal of a chord, from the inside to the outside. */
  outwardNormal(cap: number): Point {
    const [x, y] = this.chords[cap].normal;
    return [this.sign(cap) * x, this.sign(cap) * y];
  }

  /** l, which is cap minus trunk. */
  private jumpAt(cap: number, at: Point): Weights {
    return this.alongChord(cap, at, 0, this.sign(cap));
  }

  private alongChord(cap: number, at: Point, datum: 0 | 1, scale: number): Weights {
    const weights = noWeights();
    const t = this.chords[cap].fraction(at);
    weights[jumpInput(cap, 0) + datum] = scale * (1 - t);
    weights[jumpInput(cap, 1) + datum] = scale * t;
    return weights;
  }

  private sign(cap: number): number {
    return this.cell.caps[cap].region === 0 ? 1 : -1;
  }

  private hat(corner: number, at: Point, axis: number): number {
    return 0.5 + at[axis] * this.hatSlope(corner, axis);
  }

  private hatSlope(corner: number, axis: number): number {
    return ((corner >> axis) & 1 ? 1 : -1) / this.cell.cut.grid.spacing[axis];
  }

  private shapeSlope(corner: number, at: Point, [x, y]: Point): number {
    return (
      x * this.hatSlope(corner, 0) * this.hat(corner, at, 1) +
      y * this.hatSlope(corner, 1) * this.hat(corner, at, 0)
    );
  }
}
