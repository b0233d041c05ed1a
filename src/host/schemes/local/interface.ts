// The interface as the expansions need it: a patch and the coefficients at each crossing, and the data.
import { GreenfieldError } from '../../../kernels/errors.js';
import { sidesByRegion, type CutGrid } from '../../cut/cut-grid.js';
import { ownField } from '../../cut/data.js';
import { coarseNear } from '../../geometry/shape.js';
import { formatPoint, indexAlong, position3 } from '../../grid.js';
import { materialsOf, type Material } from '../../immersed/material.js';
import type { Field, Jumps, PointFunction, SideSpec, Spec } from '../../problem/spec.js';
import { Expansion, TERM, type Form, type Coefficients } from './expansion.js';
import { dot, Patch, type Jet, type Vector } from './patch.js';
import { blankRows } from './weights.js';

/** A node is astray if it lies further than this, in cells, on what its patch takes for the other side. */
const ASTRAY = 0.5;
/** Within `CLOSE` cells of the patch, even this much shows a corner, or a second sheet. */
const SLIGHTLY = 0.1;
const CLOSE = 1.6;
/** The step off the surface for the slope of beta, in cells. */
const NUDGE = 2 ** -16;

/** A node near a patch, with its coordinates there. */
export interface Site {
  readonly node: number;
  readonly place: Vector;
  /** The value at the node. */
  readonly form: Form;
}

export class Interface {
  /** By region. */
  readonly materials: readonly Material[];
  /** The first place where the surface is not one smooth sheet. */
  private rough?: Vector;
  /** By crossing, and then by near region. */
  private readonly expansions: Expansion[][] = [];

  constructor(
    private readonly cut: CutGrid,
    private readonly spec: Spec,
  ) {
    this.materials = materialsOf(cut, spec) as Material[];
  }

  get warnings(): string[] {
    const cause = 'this method needs a smooth surface, and loses accuracy at a corner or a thin part';
    return this.rough ? [coarseNear(this.cut.grid, this.rough, cause)] : [];
  }

  /** At the crossing of a point of the cut grid, in terms of that point's side. */
  expansion(point: number): Expansion {
    const { cut } = this;
    return (this.expansions[(point - cut.grid.size) >> 1] ??= this.expand(point))[cut.regions[point]];
  }

  /** The nodes within `reach` of one along each axis, but for those that are astray. */
  sites(expansion: Expansion, centre: number, reach: number): Site[] {
    const { grid, regions } = this.cut;
    const { patch } = expansion;
    let nodes = [0];
    grid.cells.forEach((cells, axis) => {
      const width = Math.min(2 * reach, cells);
      const first = Math.max(0, Math.min(indexAlong(grid, centre, axis) - reach, cells - width));
      const block = nodes;
      nodes = [];
      for (let i = first; i <= first + width; i++)
        for (const node of block) nodes.push(node + i * grid.strides[axis]);
    });
    const cell = Math.max(...grid.spacing);
    const sites: Site[] = [];
    const forms = blankRows(nodes.length, TERM.count);
    for (const node of nodes) {
      const place = patch.locate(position3(grid, node));
      const depth = ((regions[node] ? 1 : -1) * patch.clearance(place)) / cell;
      if (depth > SLIGHTLY && dot(place, place) < (CLOSE * cell) ** 2) this.rough ??= patch.point;
      if (depth < ASTRAY)
        sites.push({ node, place, form: expansion.at(regions[node], place, forms[sites.length]) });
    }
    return sites;
  }

  /** Reads the terms that are data into a form whose other terms are zero. Its source is the near f. */
  reader(spec: Spec): (expansion: Expansion) => Form {
    const sources = (sidesByRegion(spec) as SideSpec[]).map(({ f, region }) => ownField(this.cut, f, region));
    const { jump, fluxJump } = spec.surface as Jumps;
    const known = new Map<Patch, Form>();
    const readJumps = (patch: Patch): Form => {
      const terms = new Float64Array(TERM.count);
      terms.set(this.jet(patch, jump), TERM.jump);
      terms.set(this.jet(patch, fluxJump), TERM.fluxJump);
      known.set(patch, terms);
      return terms;
    };
    return ({ patch, near }) => {
      const terms = known.get(patch) ?? readJumps(patch);
      const [x, y, z] = patch.point;
      terms[TERM.source] = sources[near](x, y, z);
      terms[TERM.sourceJump] = sources[1 - near](x, y, z) - terms[TERM.source];
      return terms;
    };
  }

  private expand(point: number): Expansion[] {
    const { cut } = this;
    const patch = new Patch(cut.grid, cut.outlines[0], cut.position(point), cut.crossingOf(point).normal);
    if (patch.isRough) this.rough ??= patch.point;
    const sides = [0, 1].map((region) => this.coefficients(patch, region));
    const resistance = this.jet(patch, (this.spec.surface as Jumps).resistance);
    return [0, 1].map((near) => new Expansion(patch, sides, resistance, near));
  }

  private coefficients(patch: Patch, region: number): Coefficients {
    const [x, y, z] = patch.point;
    const [nx, ny, nz] = patch.normal;
    const step = (region ? -NUDGE : NUDGE) * Math.min(...this.cut.grid.spacing);
    const material = this.materials[region];
    const at = material.beta[0][0] as PointFunction;
    const [beta, alongS, alongT] = patch.jet(at);
    const across = (at(x + step * nx, y + step * ny, z + step * nz) - beta) / step;
    return {
      beta,
      drift: [across / beta, alongS / beta, alongT / beta],
      kappa: material.kappaAt(patch.point),
    };
  }

  private jet(patch: Patch, { at, constant, path }: Field): Jet {
    const jet = constant === undefined ? patch.jet(at) : [constant, 0, 0, 0, 0, 0];
    if (jet.every(Number.isFinite)) return jet;
    const place = formatPoint(patch.point.slice(0, this.cut.grid.dimension));
    throw new GreenfieldError('input', `is not finite on the surface near ${place}`, path);
  }
}
