// The right sides of the two conditions at each crossing, from data on the surface alone.
import type { CutGrid } from '../../cut/cut-grid.js';
import { refuseValue, surfaceDatum } from '../../cut/data.js';
import type { Field, Jumps } from '../../problem/spec.js';
import { Patch } from '../local/patch.js';

export class JumpReader {
  /** By crossing. Only a jump that varies needs them. */
  private readonly patches: Patch[] = [];

  constructor(
    private readonly cut: CutGrid,
    /** By crossing, for those that a row uses. */
    private readonly mus: ReadonlyMap<number, number>,
  ) {}

  /** a and b n_k + mu a_t t_k, taken as after minus before, in the entries of each crossing's two points. */
  read({ jump, fluxJump }: Jumps): Float64Array {
    const { cut } = this;
    const data = new Float64Array(cut.size);
    for (const [c, mu] of this.mus) {
      const { axis, normal, before, after } = cut.crossings[c];
      const [inner, point, sign] = [cut.inner(c), cut.grid.size + 2 * c, before > after ? 1 : -1];
      data[point] = sign * surfaceDatum(cut, jump, inner);
      data[point + 1] = sign * (surfaceDatum(cut, fluxJump, inner) * normal[axis] + mu * this.slope(jump, c));
    }
    return data;
  }

  /** a_t t_k */
  private slope({ at, constant, path }: Field, c: number): number {
    if (constant !== undefined) return 0;
    const { cut } = this;
    const { axis, normal } = cut.crossings[c];
    const patch = (this.patches[c] ??= new Patch(
      cut.grid,
      cut.outlines[0],
      cut.position(cut.inner(c)),
      normal,
    ));
    const slope = patch.jet(at)[1] * patch.s[axis];
    return Number.isFinite(slope)
      ? slope
      : refuseValue(cut, path, 'is not finite near the surface point', patch.point);
  }
}
