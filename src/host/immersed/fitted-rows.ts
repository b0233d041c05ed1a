// Rows from least-norm fits, for fluxes at the surface and for nodes whose lines are too short.
import type { CutGrid } from '../cut/cut-grid.js';
import { Fit } from '../cut/fit.js';
import { addShortArms } from './line-rows.js';
import type { Material } from './material.js';
import type { AddTerm } from './rows.js';

const ORIGIN = [0, 0, 0];
/** A flux row that leaned on other crossings would tie their errors together. */
const CROSSINGS_IN_FLUX = 0.3;
/** By dimension: with a smaller share of nodes among its points, a formula is in a sliver. */
const STARVED: Record<number, number> = { 2: 0.68, 3: 0.5 };

export class FittedRows {
  /** The degree for the order, and then lower ones to fall back on. */
  private readonly fits: Fit[];

  constructor(
    private readonly cut: CutGrid,
    order: 2 | 4,
  ) {
    this.fits = (order === 4 ? [4, 3] : [3]).map((degree) => new Fit(cut, degree));
  }

  /** Adds -div(beta grad u) at a node: the short-arm row, and the least correction that makes it exact. */
  addOperator(material: Material, node: number, add: AddTerm): void {
    const { cut } = this;
    const { spacing } = cut.grid;
    const beta = material.matrix(cut.position(node));
    const divergence = this.divergence(material, node);
    const arms: [axis: number, offset: number, weight: number][] = [];
    spacing.forEach((_, axis) => {
      let end = 0;
      addShortArms(cut, material, node, axis, (column, weight) => {
        add(column, weight);
        if (weight < 0) arms.push([axis, (2 * end - 1) * cut.armLength(node, axis, end++), weight]);
      });
    });

    const most = 5 * spacing.reduce((sum, h, k) => sum + beta[k][k] / h ** 2, 0);
    this.addFirstSound(node, most, add, (fit) => {
      const defect = this.operatorOn(fit, beta, divergence);
      for (const [axis, offset, weight] of arms)
        for (let power = 1; power <= fit.degree; power++)
          defect[fit.term(...new Array<number>(power).fill(axis))] -= weight * offset ** power;
      fit.choose(node, ORIGIN, { crossings: 1, relative: true });
      fit.factor();
      return fit.formula(defect);
    });
  }

  /**
   * Adds n . beta grad u at a point on a surface or a wall. The formula uses the equation there too, so
   * the flux is the row plus the returned multiple of f.
   */
  addFlux(material: Material, point: number, normal: readonly number[], add: AddTerm): number {
    const { cut } = this;
    const position = cut.position(point);
    const beta = material.matrix(position);
    const divergence = this.divergence(material, point);
    const conormal = cut.grid.spacing.map(
      (h, l) => beta.reduce((sum, row, k) => sum + normal[k] * row[l], 0) / h,
    );
    const size = Math.hypot(...conormal);

    const multiple = this.addFirstSound(point, 15 * size, add, (fit) => {
      const operator = this.operatorOn(fit, beta, divergence);
      const unit = 1 / Math.hypot(...operator);
      const flux = new Float64Array(operator.length);
      conormal.forEach((component, l) => (flux[fit.term(l)] = component));
      fit.choose(point, ORIGIN, { crossings: CROSSINGS_IN_FLUX, relative: true });
      fit.factor(operator.map((entry) => entry * unit));
      const formula = fit.formula(flux);

      // Crossings close together get nearly the same row, unless each leans on its own value.
      const count = fit.points.length;
      const centre = -formula.subarray(0, count).reduce((sum, weight) => sum + weight, 0);
      const lift = Math.max(1.5 * size - centre, 0) + 0.5 * size;
      fit.misfit().forEach((weight, j) => (formula[j] -= lift * weight));
      formula[count] *= unit;
      return formula;
    });
    add(point, -multiple * material.kappaAt(position));
    return multiple;
  }

  /** Adds the formula of the highest degree that is sound, and returns its last entry. */
  private addFirstSound(
    centre: number,
    most: number,
    add: AddTerm,
    formulaOf: (fit: Fit) => Float64Array,
  ): number {
    for (let choice = 0; ; choice++) {
      const fit = this.fits[choice];
      const formula = formulaOf(fit);
      const { points } = fit;
      let [nodes, norm] = [0, 0];
      points.forEach((point, j) => {
        nodes += Number(this.cut.isNode(point));
        norm += Math.abs(formula[j]);
      });
      if (
        choice + 1 < this.fits.length &&
        nodes < STARVED[this.cut.grid.dimension] * fit.wanted &&
        norm > most
      )
        continue;
      points.forEach((point, j) => {
        add(point, formula[j]);
        add(centre, -formula[j]);
      });
      return formula[points.length];
    }
  }

  /** -div(beta grad) on each monomial, at the origin. */
  private operatorOn(fit: Fit, beta: number[][], divergence: number[]): Float64Array {
    const { spacing } = this.cut.grid;
    const operator = new Float64Array(fit.monomials.count);
    spacing.forEach((hl, l) => {
      operator[fit.term(l)] = -divergence[l] / hl;
      spacing.forEach((hk, k) => (operator[fit.term(k, l)] -= ((k === l ? 2 : 1) * beta[k][l]) / (hk * hl)));
    });
    return operator;
  }

  /** For each l, the sum over k of d beta_kl / dk: exact for expressions, and else from the side's own values. */
  private divergence(material: Material, point: number): number[] {
    const { cut } = this;
    const [fit] = this.fits;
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
