// Difference formulas on scattered points: of all weights that are exact on polynomials of a degree,
// the least in a norm that favours near points. Lengths are in cells.
import { PolynomialTable } from '../../kernels/dense.js';
import { Monomials } from '../linear/monomials.js';
import { RowBuilder } from '../linear/sparse.js';
import type { CutGrid } from './cut-grid.js';
import { neighbourhoodOf } from './neighbourhood.js';

/** A point at distance r has the weight (r^2 + CORE^2)^(-(degree + 1) / 2). */
const CORE = 1.6;
/** The most ridge on the lowest degrees. It is small, so that layers and quadratics come out exact. */
const MOST_RIDGE = [0, 1e-10, 1e-6];

export interface Choice {
  /** The weight of a crossing, relative to a node in its place. */
  readonly crossings: number;
  /** Whether formulas act on differences from the seed's value, which leaves the seed out. */
  readonly relative: boolean;
}

export class Fit {
  readonly monomials: Monomials;
  /** The chosen points, with three offsets and a weight for each. */
  readonly points: number[] = [];
  readonly offsets: number[] = [];
  readonly weights: number[] = [];
  /** How many points a formula should have. */
  readonly wanted: number;

  private readonly ridge: number[];
  private table?: PolynomialTable;
  private relative = false;
  private extras = 0;

  constructor(
    private readonly cut: CutGrid,
    readonly degree: number,
  ) {
    const { dimension, cells } = cut.grid;
    this.monomials = new Monomials(dimension, degree);
    this.wanted = Math.floor(3 * (this.monomials.count - 1) * (dimension - 1) ** 0.6);
    // Where the points cannot tell a term, it is given up, at about the cost of the truncation error.
    const step = Math.min(0.1, 2 / Math.max(...cells));
    this.ridge = this.monomials.exponents.map(([i, j, k]) => {
      const power = i + j + k;
      const cost = 2 ** -(degree + 1) * step ** (degree + 1 - power);
      return Math.min(cost, MOST_RIDGE[power] ?? cost);
    });
  }

  /** The index of the product of these coordinates. */
  term(...axes: number[]): number {
    const exponents = [0, 0, 0];
    for (const axis of axes) exponents[axis]++;
    return this.monomials.indexOf(exponents);
  }

  /** Picks the points round the origin of the offsets, at which the seed has `offset`. */
  choose(seed: number, offset: readonly number[], { crossings, relative }: Choice): void {
    const { cut, degree, wanted, points, offsets, weights } = this;
    const around = neighbourhoodOf(cut);
    const handicap = crossings ** (-2 / (degree + 1));
    const remoteness = (): Float64Array => {
      const keys = new Float64Array(around.count);
      for (let e = 0; e < keys.length; e++) {
        const x = around.offsets[3 * e];
        const y = around.offsets[3 * e + 1];
        const z = around.offsets[3 * e + 2];
        keys[e] = (x * x + y * y + z * z + CORE ** 2) * (cut.isNode(around.points[e]) ? 1 : handicap);
      }
      if (relative) keys[0] = Infinity;
      return keys;
    };

    // Half a ball of this radius holds enough nodes, as a rule.
    const radius = 0.4 + (cut.grid.dimension === 2 ? Math.sqrt(wanted / 1.57) : Math.cbrt(wanted / 2.09));
    let keys: Float64Array = new Float64Array(0);
    let last = Infinity;
    for (const reach of [radius, radius + 1, Infinity]) {
      around.gather(seed, offset, degree + 3, reach);
      keys = remoteness();
      last = keys.slice().sort()[wanted - 1] ?? Infinity;

      if (last <= reach ** 2 + CORE ** 2) break;
    }

    points.length = offsets.length = weights.length = 0;
    this.relative = relative;
    for (let e = 0; e < keys.length && points.length < 2 * wanted; e++) {
      // Ties are kept, so that symmetric shapes get symmetric formulas.
      if (keys[e] === Infinity || keys[e] > last * (1 + 1e-9)) continue;
      points.push(around.points[e]);
      offsets.push(around.offsets[3 * e], around.offsets[3 * e + 1], around.offsets[3 * e + 2]);
      let weight = degree % 2 ? 1 : 1 / Math.sqrt(keys[e]);
      for (let power = 2; power <= degree + 1; power += 2) weight /= keys[e];
      weights.push(weight);
    }
  }

  /** Readies formulas on the chosen points. They may also use the `known` functionals, given on each monomial. */
  factor(known: readonly Float64Array[] = []): void {
    const { monomials, points, offsets, weights, ridge } = this;
    if (!this.table?.isCurrent) this.table = new PolynomialTable(monomials.tree, new RowBuilder().finish());
    const { table } = this;
    const count = points.length;
    this.extras = known.length;
    const sites = count + known.length;
    table.begin(sites + monomials.count);
    for (let j = 0; j < count; j++)
      table.value(j, offsets[3 * j], offsets[3 * j + 1], offsets[3 * j + 2], weights[j]);
    table.tabulateMonomials(monomials.count);
    for (let m = 0; m < monomials.count; m++) {
      for (let e = 0; e < known.length; e++) table.set(m, count + e, known[e][m]);
      table.set(m, sites + m, ridge[m]);
    }
    if (this.relative) for (let j = 0; j < sites; j++) table.set(0, j, 0);
    table.orthonormalise();
  }

  /** The formula for a functional, given on each monomial: a weight for each point, then for each known functional. */
  formula(functional: Float64Array): Float64Array {
    return this.weighted((this.table as PolynomialTable).leastNorm(functional));
  }

  /** The formula for the derivative along an axis, or with no axis for the value. */
  derivative(...axes: [] | [number]): Float64Array {
    const functional = new Float64Array(this.monomials.count);
    functional[this.term(...axes)] = 1;
    return this.formula(functional);
  }

  /** For a relative fit: the least formula that vanishes on the polynomials, and whose weights sum to 1. */
  misfit(): Float64Array {
    const table = this.table as PolynomialTable;
    const rest = new Float64Array(this.points.length + this.extras + this.monomials.count);
    rest.set(this.weights);
    const explained = table.evaluate(table.moments(rest));
    let square = Number.MIN_VALUE;
    for (let j = 0; j < rest.length; j++) square += (rest[j] -= explained[j]) ** 2;
    return this.weighted(rest, 1 / square);
  }

  private weighted(solution: Float64Array, scale = 1): Float64Array {
    const { weights } = this;
    const formula = new Float64Array(weights.length + this.extras);
    for (let j = 0; j < formula.length; j++) formula[j] = scale * solution[j] * (weights[j] ?? 1);
    return formula;
  }
}
