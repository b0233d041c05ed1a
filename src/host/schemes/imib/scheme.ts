// Pan, Tan and Hu, An interpolation matched interface and boundary method for elliptic interface problems:
// their scheme 2. Every row is the five-point flux form, with a fictitious value at the end of a cut arm.
import { GreenfieldError } from '../../../kernels/errors.js';
import { sidesByRegion, type CutGrid } from '../../cut/cut-grid.js';
import { ownField } from '../../cut/data.js';
import { coarseNear } from '../../geometry/shape.js';
import { materialsOf, type Material } from '../../immersed/material.js';
import { Roles } from '../../immersed/roles.js';
import { Rows } from '../../immersed/rows.js';
import type { Discretisation, Scheme } from '../../immersed/scheme.js';
import { betaSizes, fluxStencil, sampleNodes } from '../../immersed/stencil.js';
import type { Jumps, Spec } from '../../problem/spec.js';
import { addData } from '../assembly.js';
import { betaOnArm, type Terms } from '../differences.js';
import { fictitiousValues, type Fictitious } from './fictitious.js';
import { JumpReader } from './jumps.js';

/** The slope of beta is not taken over less than this, in cells. */
const LEAST_SPAN = 1e-3;

export const imib: Scheme = {
  features: ['2D', 'interface', 'variable beta', 'kappa', 'variable kappa', 'periodic walls'],
  seesThinParts: false,
  discretise,
};

function discretise(cut: CutGrid, spec: Spec): Discretisation {
  const { grid, periodic, regions } = cut;
  const stencil = fluxStencil(cut, spec, 2);
  if (periodic.every(Boolean) && !stencil.diagonal?.some((kappa) => kappa > 0))
    throw new GreenfieldError(
      'unsupported',
      'imib needs a Dirichlet wall or a positive kappa; use immersed',
      'walls',
    );

  const roles = new Roles(cut, spec);
  const materials = materialsOf(cut, spec) as Material[];
  const matched = new Map<number, Fictitious>();
  const valueAt = (point: number): Terms => {
    if (cut.isNode(point)) return [[point, 1]];
    const [c, end] = [(point - grid.size) >> 1, (point - grid.size) & 1];
    const betaAt = (limit: number): number => materials[regions[limit]].size(cut.position(limit));
    if (!matched.has(c)) matched.set(c, fictitiousValues(cut, c, [point - end, point - end + 1].map(betaAt)));
    return (matched.get(c) as Fictitious).values[end];
  };

  const [rows, jumpRows] = [new Rows(grid.size), new Rows(cut.size)];
  const fixed: number[] = [];
  for (let node = 0; node < grid.size; node++) {
    if (stencil.regular[node] || !roles.isLive(node)) continue;
    if (roles.boundsAt(node).length > 0) {
      fixed.push(node);
      continue;
    }
    grid.spacing.forEach((h, axis) =>
      halfwayBetas(cut, materials[regions[node]], node, axis).forEach((beta, end) => {
        const weight = beta / (h * h);
        rows.add(node, weight);
        for (const [column, share] of valueAt(cut.arm(node, axis, end)))
          if (cut.isNode(column)) rows.add(column, -weight * share);
          else jumpRows.add(column, weight * share);
      }),
    );
    rows.add(node, stencil.diagonal?.[node] ?? 0);
    rows.end(node);
    jumpRows.end(node);
  }

  const jumpMatrix = jumpRows.finish();
  const jumps = new JumpReader(cut, new Map(Array.from(matched, ([c, { mu }]) => [c, mu])));
  const thin = [...matched].find(([, { sound }]) => !sound);
  const cause = 'a side there has too few nodes for second order. Use more cells';
  const places = new Float64Array(0);
  return {
    system: {
      grid,
      periodic,
      size: grid.size,
      places,
      stencil,
      rows: rows.finish(),
      beta: betaSizes(cut, spec),
    },
    load(spec, b, x) {
      sampleNodes(cut, sidesByRegion(spec), ({ f, region }) => ownField(cut, f, region), b);
      addData(jumpMatrix, jumps.read(spec.surface as Jumps), b);
      const roles = new Roles(cut, spec);
      for (const node of fixed) {
        const [wall] = roles.boundsAt(node);
        x[node] = roles.datum(wall.condition.g, node, wall);
      }
    },
    warnings: thin ? [coarseNear(grid, cut.position(cut.inner(thin[0])), cause)] : [],
  };
}

/**
 * A node's beta half a cell down and up an axis. Past the surface it is not given, so it is continued
 * from the node's own side: geometrically, which keeps it positive.
 */
function halfwayBetas(cut: CutGrid, material: Material, node: number, axis: number): number[] {
  const reaches = [0, 1].map((end) => Math.min(0.5, cut.armLength(node, axis, end)));
  const betas = reaches.map((reach, end) => betaOnArm(cut, material, node, axis, end, reach));
  const span = Math.max(LEAST_SPAN, reaches[0] + reaches[1]);
  return betas.map((beta, end) => beta * (beta / betas[1 - end]) ** ((0.5 - reaches[end]) / span));
}
