// The finite-element P3M of Beams, High-order hybrid methods using Green's functions and finite elements.
//
// Each charge gets a polynomial screen that the mesh holds exactly. Finite elements give the potential of
// all screens, and in the 7 x 7 x 7 elements round a target the bare charges take their screens' place.
// Grounded walls are mirrors for charges and screens alike, so a charge may come as close as it likes.
import type { Backend, HostWorkspace, Workspace } from '../../../kernels/backend.js';
import type { ElementAxis } from '../../elements/axis.js';
import { ElementBox } from '../../elements/box.js';
import type { SumInput, SumMethod, SumOutcome, SumPlan, SumSpec } from '../spec.js';
import { planFarField, type FarField } from './far.js';
import { meanPotential } from './mean.js';
import { nearAtSources, nearAtTargets } from './near.js';
import { locate, withImages } from './points.js';
import { REACH, Screen } from './screen.js';
import { checkSettings, chooseElements, unsupported, type FeP3mSettings } from './settings.js';
import { interpolate } from './transfer.js';
import { wallField } from './walls.js';

export type { FeP3mSettings };

/** Past this degree, f32 round-off in the mesh's gradient would exceed the method's error. */
const SINGLE_PRECISION_DEGREE = 3;

/** All that depends on the elements but not on the charges. Lengths are in `unit`, an element's long side. */
interface Mesh {
  readonly unit: number;
  readonly axes: readonly ElementAxis[];
  readonly workspace: Workspace;
  readonly far: FarField;
  readonly walls?: Float64Array;
}

export function planFeP3m(settings: FeP3mSettings): SumMethod {
  return (spec, device, host) => new FeP3m(spec, settings, device, host);
}

class FeP3m implements SumPlan {
  private readonly screen: Screen;
  private mesh?: Mesh;

  constructor(
    private readonly spec: SumSpec,
    private readonly settings: FeP3mSettings,
    private readonly device: Backend,
    private readonly host: Backend<HostWorkspace>,
  ) {
    checkSettings(spec, settings);
    this.screen = new Screen(settings.degree);
    const elements = chooseElements(spec, settings, 0);
    if (settings.elements !== undefined) this.meshOf(elements);
  }

  async evaluate({ positions, charges, dipoles, targets, excluded }: SumInput): Promise<SumOutcome> {
    if (dipoles) throw unsupported('dipoles', 'dipoles');
    const { spec, screen } = this;
    const elements = chooseElements(spec, this.settings, charges.length);
    const { unit, axes, far, walls } = this.meshOf(elements);
    const p = screen.potential.degree;

    const sources = locate(spec.box, axes, positions);
    const points = targets ? locate(spec.box, axes, targets) : sources;
    const count = points.cells.length / 3;
    // In the mesh's unit of length, a charge Q / unit has the user's potential.
    const scaled = charges.map((charge) => charge / unit);
    const halo = withImages(axes, sources, scaled);

    const sums = new Float64Array(4 * count);
    if (targets) nearAtTargets(axes, halo, points, sums);
    else nearAtSources(axes, halo, sources, scaled, excluded ?? new Int32Array(), sums);
    const field = await far(halo);
    interpolate(axes, field, p + 1, points, sums);
    if (walls) interpolate(axes, walls, p, points, sums);
    const mean = spec.walls === 'periodic' ? meanPotential(axes, field, sources, scaled) : 0;

    return {
      potential: new Float64Array(count).map((_, n) => sums[4 * n] - mean),
      gradient: new Float64Array(3 * count).map((_, i) => sums[i + Math.floor(i / 3) + 1] / unit),
      parameters: {
        split: `polynomial screens of degree ${screen.degree}`,
        width: 3 * p + 1,
        cutoff: REACH * unit * Math.min(...axes.map(({ spacing }) => spacing)),
        grid: elements,
        levels: 1,
        grids: 1,
      },
      warnings:
        this.device !== this.host && screen.degree > SINGLE_PRECISION_DEGREE
          ? [`fe-p3m of degree ${screen.degree} needs f64, so it ran on the CPU`]
          : [],
    };
  }

  dispose(): void {
    this.mesh?.workspace.dispose();
    this.mesh = undefined;
  }

  /** The last mesh is kept for as long as it is the one asked for. */
  private meshOf(elements: readonly number[]): Mesh {
    if (this.mesh?.axes.every(({ cells }, a) => cells === elements[a])) return this.mesh;
    this.dispose();
    const { spec, screen, settings } = this;
    const spacings = spec.box.map(([lower, upper], a) => (upper - lower) / elements[a]);
    const unit = Math.max(...spacings);
    const end = spec.walls === 'periodic' ? 'periodic' : 'dirichlet';
    const axes = elements.map((cells, a): ElementAxis => ({
      cells,
      lower: end,
      upper: end,
      element: screen.potential,
      spacing: spacings[a] / unit,
    }));
    const box = new ElementBox(axes);
    const walls = settings.dirichlet && wallField(this.host, spec.box, box, settings.dirichlet);
    const workspace = (screen.degree <= SINGLE_PRECISION_DEGREE ? this.device : this.host).workspace();
    try {
      return (this.mesh = { unit, axes, workspace, walls, far: planFarField(workspace, screen, box) });
    } catch (error) {
      workspace.dispose();
      throw error;
    }
  }
}
