// The coefficients of one side's equation, at any place on that side.
import { sidesByRegion, type CutGrid } from '../cut/cut-grid.js';
import { ownField, refuseValue } from '../cut/data.js';
import { isPositiveDefinite } from '../problem/side.js';
import type { Field, PointFunction, SideSpec, Spec } from '../problem/spec.js';

export class Material {
  /** The entries of beta by rows; undefined where one is zero. */
  readonly fields: readonly (readonly (Field | undefined)[])[];
  /** The same, as checked functions. Those on the diagonal are positive. */
  readonly beta: readonly (readonly (PointFunction | undefined)[])[];
  readonly isDiagonal: boolean;
  readonly kappa: PointFunction;
  private readonly path: string;

  constructor(
    private readonly cut: CutGrid,
    readonly side: SideSpec,
  ) {
    const { beta, kappa, region } = side;
    const axes = cut.grid.cells.map((_, axis) => axis);
    const entry = (k: number, l: number): Field | undefined => {
      if ('path' in beta) return k === l ? beta : undefined;
      return k !== l && beta[k][l].constant === 0 ? undefined : beta[k][l];
    };
    const bounded = (field: Field, least: number, demand: string): PointFunction => {
      const at = ownField(cut, field, region);
      if (field.constant !== undefined && field.constant >= least) return at;
      return (x, y, z) => {
        const value = at(x, y, z);
        return value >= least ? value : refuseValue(cut, field.path, `${demand}, but is ${value}`, [x, y, z]);
      };
    };
    this.fields = axes.map((k) => axes.map((l) => entry(k, l)));
    this.beta = this.fields.map((row, k) =>
      row.map((field, l) =>
        k === l
          ? bounded(field as Field, Number.MIN_VALUE, 'must be positive')
          : field && ownField(cut, field, region),
      ),
    );
    this.isDiagonal = this.fields.every((row, k) => row.every((field, l) => k === l || !field));
    this.kappa = bounded(kappa, 0, 'must not be negative');
    this.path = (this.fields[0][0] as Field).path.replace(/(\[\d+\])+$/, '');
  }

  /** One entry of beta. */
  entry(k: number, l: number, [x, y, z]: readonly number[]): number {
    return this.beta[k][l]?.(x, y, z) ?? 0;
  }

  /** All of beta, by rows. */
  matrix(position: readonly number[]): number[][] {
    const matrix = this.beta.map((row, k) => row.map((_, l) => this.entry(k, l, position)));
    if (!this.isDiagonal && !isPositiveDefinite(matrix))
      refuseValue(this.cut, this.path, 'must be positive definite, but is not', position);
    return matrix;
  }

  /** The mean of the diagonal of beta. */
  size(position: readonly number[]): number {
    return this.beta.reduce((sum, _, k) => sum + this.entry(k, k, position), 0) / this.beta.length;
  }

  kappaAt([x, y, z]: readonly number[]): number {
    return this.kappa(x, y, z);
  }
}

/** By region; undefined where none is solved. */
export function materialsOf(cut: CutGrid, spec: Spec): (Material | undefined)[] {
  return sidesByRegion(spec).map((side) => side && new Material(cut, side));
}
