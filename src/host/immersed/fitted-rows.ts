// Rows from least-norm fits, for fluxes at the surface and for nodes whose lines are too short.
import type { CutGrid } from '../cut/cut-grid.js';
import { Fit } from '../cut/fit.js';
import { isOnWall } from '../grid.js';
import { addShortArms } from './line-rows.js';
import type { Material } from './material.js';
import type { AddSource, AddTerm } from './rows.js';

const ORIGIN = [0, 0, 0];
/** A flux row that leaned on other crossings would tie their errors together. */
const CROSSINGS_IN_FLUX = 0.3;
/** By dimension: with a smaller share of nodes among its points, a formula is in a sliver. */
const STARVED: Record<number, number> = { 2: 0.68, 3: 0.5 };

/** The weight of the equation at a point, beside that of the value there. */
const EQUATIONS = 0.3;
/** So many of the nearest points give their equation. */
const MOST_EQUATIONS = 48;
/** The least cosine between a normal and the mean one, at which the points still fill half a ball. */
const FLAT = 0.6;

interface Coefficients {
  readonly beta: number[][];
  readonly divergence: number[];
  readonly kappa: number;
}

/** The equation at a point, times a scale, as a functional that a formula may use. */
interface Equation {
  readonly point: number;
  readonly scale: number;
  readonly operator: Float64Array;
}

export class FittedRows {
  /** The degree for the order, and then lower ones to fall back on. */
  private readonly fits: Fit[];
  private readonly slopeFit: Fit;
  private readonly coefficients = new Map<number, Coefficients>();

  constructor(
    private readonly cut: CutGrid,
    order: 2 | 4,
  ) {
    this.fits = (order === 4 ? [4, 3] : [3]).map((degree) => new Fit(cut, degree));
    this.slopeFit = new Fit(cut, this.fits[0].degree);
  }

  /** Adds -div(beta grad u) at a node: the short-arm row, and the least correction that makes it exact. */
  addOperator(material: Material, node: number, add: AddTerm, source: AddSource): void {
    const { cut } = this;
    const { spacing } = cut.grid;
    const arms: [axis: number, offset: number, weight: number][] = [];
    spacing.forEach((_, axis) => {
      let end = 0;
      addShortArms(cut, material, node, axis, (column, weight) => {
        add(column, weight);
        if (weight < 0) arms.push([axis, (2 * end - 1) * cut.armLength(node, axis, end++), weight]);
      });
    });

    const { beta } = this.coefficientsAt(material, node);
    const most = 5 * spacing.reduce((sum, h, k) => sum + beta[k][k] / h ** 2, 0);
    this.addFirstSound(material, node, most, add, source, (fit) => {
      const defect = this.operatorOn(fit, material, node, ORIGIN);
      for (const [axis, offset, weight] of arms)
        for (let power = 1; power <= fit.degree; power++)
          defect[fit.term(...new Array<number>(power).fill(axis))] -= weight * offset ** power;
      fit.choose(node, ORIGIN, { crossings: 1, relative: true });
      const equations = this.equationsRound(fit, material);
      fit.factor(equations.map(({ operator }) => operator));
      return { weights: fit.formula(defect), equations };
    });
  }

  /** Adds n . beta grad u at a point on a surface or a wall. The formula uses the equation there too. */
  addFlux(
    material: Material,
    point: number,
    normal: readonly number[],
    add: AddTerm,
    source: AddSource,
  ): void {
    const { beta } = this.coefficientsAt(material, point);
    const conormal = this.cut.grid.spacing.map(
      (h, l) => beta.reduce((sum, row, k) => sum + normal[k] * row[l], 0) / h,
    );
    const size = Math.hypot(...conormal);

    this.addFirstSound(material, point, 15 * size, add, source, (fit) => {
      const flux = new Float64Array(fit.monomials.count);
      conormal.forEach((component, l) => (flux[fit.term(l)] = component));
      fit.choose(point, ORIGIN, { crossings: CROSSINGS_IN_FLUX, relative: true });
      const equations = [
        this.equationAt(fit, material, point, ORIGIN, 1),
        ...this.equationsRound(fit, material),
      ];
      fit.factor(equations.map(({ operator }) => operator));
      const weights = fit.formula(flux);

      // Crossings close together get nearly the same row, unless each leans on its own value.
      const centre = -weights.subarray(0, fit.points.length).reduce((sum, weight) => sum + weight, 0);
      const lift = Math.max(1.5 * size - centre, 0) + 0.5 * size;
      fit.misfit().forEach((weight, j) => (weights[j] -= lift * weight));
      return { weights, equations };
    });
  }

  /** Adds the formula of the highest degree that is sound. */
  private addFirstSound(
    material: Material,
    centre: number,
    most: number,
    add: AddTerm,
    source: AddSource,
    formulaOf: (fit: Fit) => { weights: Float64Array; equations: Equation[] },
  ): void {
    const { cut, fits } = this;
    for (const fit of fits) {
      const { weights, equations } = formulaOf(fit);
      const { points } = fit;
      const nodes = points.filter((point) => cut.isNode(point)).length;
      const norm = points.reduce((sum, _, j) => sum + Math.abs(weights[j]), 0);
      if (fit !== fits.at(-1) && nodes < STARVED[cut.grid.dimension] * fit.wanted && norm > most) continue;
      points.forEach((point, j) => {
        add(point, weights[j]);
        add(centre, -weights[j]);
      });
      return equations.forEach(({ point, scale }, e) => {
        const multiple = scale * weights[points.length + e];
        add(point, -multiple * this.coefficientsAt(material, point).kappa);
        source(point, multiple);
      });
    }
  }

  /** Across a gap there are too few values to tell a polynomial. The equation at the points supplies the rest. */
  private equationsRound(fit: Fit, material: Material): Equation[] {
    const { points, offsets, weights, degree } = fit;
    if (!this.isCramped(points)) return [];
    const nearest = [...points.keys()].sort((i, j) => weights[j] - weights[i]).slice(0, MOST_EQUATIONS);
    return nearest.map((j) => {
      // The error of a second derivative grows with distance by two powers fewer.
      const weight = EQUATIONS * weights[j] ** ((degree - 1) / (degree + 1));
      return this.equationAt(fit, material, points[j], offsets.slice(3 * j, 3 * j + 3), weight);
    });
  }

  /** Whether more bounds the points than one gently curved surface, or the walls alone. */
  private isCramped(points: readonly number[]): boolean {
    const { cut } = this;
    const normals = points.filter((point) => !cut.isNode(point)).map((point) => cut.outwardNormal(point));
    if (normals.length === 0) return false;
    if (points.some((point) => cut.isNode(point) && !cut.isPlain(point) && isOnWall(cut.grid, point)))
      return true;
    const sum = ORIGIN.map((_, a) => normals.reduce((total, normal) => total + normal[a], 0));
    const least = FLAT * Math.hypot(...sum);
    return normals.some(([x, y, z]) => x * sum[0] + y * sum[1] + z * sum[2] <= least);
  }

  private equationAt(
    fit: Fit,
    material: Material,
    point: number,
    offset: readonly number[],
    weight: number,
  ): Equation {
    const { beta } = this.coefficientsAt(material, point);
    const scale = weight / (2 * Math.hypot(...this.cut.grid.spacing.map((h, k) => beta[k][k] / h ** 2)));
    return {
      point,
      scale,
      operator: this.operatorOn(fit, material, point, offset).map((entry) => scale * entry),
    };
  }

  /** -div(beta grad) on each monomial, at a point with this offset. */
  private operatorOn(
    { monomials }: Fit,
    material: Material,
    point: number,
    offset: readonly number[],
  ): Float64Array {
    const { spacing } = this.cut.grid;
    const { beta, divergence } = this.coefficientsAt(material, point);
    const { count, tree } = monomials;
    // By the product rule, from each monomial's parent: its value, its slopes, and the operator.
    const values = new Float64Array(count);
    const slopes = new Float64Array(3 * count);
    const operator = new Float64Array(count);
    values[0] = 1;
    for (let m = 1; m < count; m++) {
      const [parent, l] = [tree[2 * m], tree[2 * m + 1]];
      values[m] = values[parent] * offset[l];
      operator[m] = operator[parent] * offset[l] - (divergence[l] * values[parent]) / spacing[l];
      for (let k = 0; k < spacing.length; k++) {
        slopes[3 * m + k] = slopes[3 * parent + k] * offset[l] + (k === l ? values[parent] : 0);
        operator[m] -= ((beta[k][l] + beta[l][k]) * slopes[3 * parent + k]) / (spacing[k] * spacing[l]);
      }
    }
    return operator;
  }

  private coefficientsAt(material: Material, point: number): Coefficients {
    let known = this.coefficients.get(point);
    if (!known) {
      const position = this.cut.position(point);
      known = {
        beta: material.matrix(position),
        divergence: this.divergence(material, point),
        kappa: material.kappaAt(position),
      };
      this.coefficients.set(point, known);
    }
    return known;
  }

  /** For each l, the sum over k of d beta_kl / dk: exact for expressions, and else from the side's own values. */
  private divergence(material: Material, point: number): number[] {
    const { cut } = this;
    const fit = this.slopeFit;
    const position = cut.position(point);

    const slope = (k: number, l: number): number => {
      const field = material.fields[k][l];
      if (!field || field.constant !== undefined) return 0;
      const exact = field.derivative?.(k).at(position[0], position[1], position[2]) ?? NaN;
      if (Number.isFinite(exact)) return exact;
      const here = material.entry(k, l, position);

      fit.choose(point, ORIGIN, { crossings: field.nodal ? 0 : 1, relative: true });
      const rises = fit.points.map((other) => material.entry(k, l, cut.position(other)) - here);
      fit.factor();

      const weights = fit.derivative(k);
      return rises.reduce((sum, rise, j) => sum + weights[j] * rise, 0) / cut.grid.spacing[k];
    };
    return material.fields.map((_, l) => material.fields.reduce((sum, _, k) => sum + slope(k, l), 0));
  }
}
