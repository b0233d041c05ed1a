// Gamage, Peng and Li, A direct method for solving three-dimensional elliptic interface problems. Every
// node keeps the plain Laplacian. A cut arm corrects it by the jump of the two sides' quadratics at the
// far node, with their free terms fitted to the 27 nodes round it.
import { sidesByRegion, type CutGrid } from '../cut/cut-grid.js';
import { addMultiple, dot } from '../elements/matrix.js';
import { tooCoarse } from '../geometry/shape.js';
import { position3 } from '../grid.js';
import type { AddTerm } from '../immersed/rows.js';
import type { Limits, Scheme } from '../immersed/scheme.js';
import type { Field, SideSpec, Spec } from '../problem/spec.js';
import { TERM, type Expansion, type Form } from './local/expansion.js';
import { Interface, type Site } from './local/interface.js';
import { onNodes, type Correction } from './local/nodal.js';
import { blankRows, leastNorm } from './local/weights.js';

/** The terms that the data leave free, by dimension: u up to second derivatives, and q up to first. */
const FREE: Record<number, readonly number[]> = {
  2: [0, 1, 3, TERM.flux, TERM.flux + 1],
  3: [0, 1, 2, 3, 4, 5, TERM.flux, TERM.flux + 1, TERM.flux + 2],
};

/** The forms of u, u_s, u_t and q. */
const READINGS = [0, 1, 2, TERM.flux].map((term) => new Float64Array(TERM.count).fill(1, term, term + 1));

export const directIim: Scheme = {
  features: ['2D', '3D', 'interface'],
  seesThinParts: false,
  discretise(cut, spec) {
    const surface = new Interface(cut, spec);
    const betas = (sidesByRegion(spec) as SideSpec[]).map(({ beta }) => (beta as Field).constant as number);
    return {
      ...onNodes(cut, spec, surface, (node, add) => correctedLaplacian(cut, surface, betas, node, add)),
      limits: (data, x) => limitsOf(cut, surface, betas, data, x),
    };
  },
};

interface Fit {
  readonly sites: readonly Site[];
  /** The weights of least norm on the sites that match the free terms of a form. */
  weights(form: Form): Float64Array;
}

function fitAround({ grid }: CutGrid, surface: Interface, expansion: Expansion, node: number): Fit {
  const free = FREE[grid.dimension];
  const sites = surface.sites(expansion, node, 1);
  const conditions = blankRows(free.length, sites.length);
  for (let m = 0; m < sites.length; m++)
    for (let i = 0; i < free.length; i++) conditions[i][m] = sites[m].form[free[i]];
  const solve = leastNorm(conditions);
  if (!solve) throw tooCoarse(grid, expansion.patch.point, 'the nodes there do not determine a quadratic');
  return { sites, weights: (form) => solve(free.map((term) => form[term])) };
}

function correctedLaplacian(
  cut: CutGrid,
  surface: Interface,
  betas: readonly number[],
  node: number,
  add: AddTerm,
): Correction[] {
  const { grid } = cut;
  const near = cut.regions[node];
  const corrections: Correction[] = [];
  for (let arm = 0; arm < 2 * grid.dimension; arm++) {
    const [axis, end] = [arm >> 1, arm & 1];
    const scale = betas[near] / grid.spacing[axis] ** 2;
    const neighbour = node + (2 * end - 1) * grid.strides[axis];
    add(node, scale);
    add(neighbour, -scale);
    const point = cut.arm(node, axis, end);
    if (cut.isNode(point)) continue;

    const expansion = surface.expansion(point);
    const place = expansion.patch.locate(position3(grid, neighbour));
    const jump = expansion.at(1 - near, place);
    addMultiple(jump, -1, expansion.at(near, place));
    // The fit gives the free terms of the jump; what it leaves over are data.
    const form = jump.map((weight) => -scale * weight);
    const fit = fitAround(cut, surface, expansion, node);
    fit.weights(jump).forEach((weight, m) => {
      add(fit.sites[m].node, scale * weight);
      addMultiple(form, scale * weight, fit.sites[m].form);
    });
    corrections.push({ expansion, form });
  }
  return corrections;
}

/** The same fit, round the node nearest to each crossing, gives the limits from both sides. */
function limitsOf(
  cut: CutGrid,
  surface: Interface,
  betas: readonly number[],
  spec: Spec,
  x: Float64Array,
): Limits {
  const { grid, crossings } = cut;
  const values = new Float64Array(2 * crossings.length);
  const gradients = new Float64Array(6 * crossings.length);
  const read = surface.reader(spec);
  crossings.forEach(({ node, axis, fraction }, c) => {
    const inner = cut.inner(c);
    const expansion = surface.expansion(inner);
    const data = read(expansion);
    const fit = fitAround(cut, surface, expansion, node + Math.round(fraction) * grid.strides[axis]);
    const rest = new Float64Array(fit.sites.map((site) => x[site.node] - dot(site.form, data)));
    const [u, us, ut, q] = READINGS.map((form) => dot(fit.weights(form), rest));
    const { normal, s, t } = expansion.patch;
    for (const point of [inner, cut.twin(inner)]) {
      const jump = (term: number): number => (point === inner ? 0 : data[term]);
      const un = (q + jump(TERM.fluxJump)) / betas[cut.regions[point]];
      values[point - grid.size] = u + jump(TERM.jump);
      gradients.set(
        normal.map((n, a) => un * n + (us + jump(TERM.jump + 1)) * s[a] + (ut + jump(TERM.jump + 2)) * t[a]),
        3 * (point - grid.size),
      );
    }
  });
  return { values, gradients };
}
