// Cao, Jia, Yuan and Yuan, A finite difference method for two dimensional elliptic interface problems with
// imperfect contact. A node with a cut arm gets seven weights, from seven conditions at the nearest crossing.
import type { CutGrid } from '../cut/cut-grid.js';
import { addMultiple } from '../elements/matrix.js';
import { tooCoarse } from '../geometry/shape.js';
import { position3 } from '../grid.js';
import type { AddTerm } from '../immersed/rows.js';
import type { Scheme } from '../immersed/scheme.js';
import { TERM } from './local/expansion.js';
import { Interface, type Site } from './local/interface.js';
import { onNodes, type Correction } from './local/nodal.js';
import { leastCost, type Price } from './local/weights.js';

/**
 * The terms to match, besides u itself, which the centre takes care of: u_s, u_ss, q, q_s, q_ss and g.
 * q_ss enters only through the jump in u, so cancelling that jump's second derivative cancels it,
 * and still does so as the resistance tends to zero.
 */
const MATCHED = [TERM.value + 1, TERM.value + 3, TERM.flux, TERM.flux + 1, TERM.jump + 3, TERM.source];
const TARGET = MATCHED.map((term) => Number(term === TERM.source));

/** A weight costs the size of its Taylor remainder, times this if its sign breaks the maximum principle. */
const WRONG_SIGN = 100;

export const cao: Scheme = {
  features: ['2D', 'interface', 'contact', 'variable beta', 'kappa', 'variable kappa'],
  seesThinParts: false,
  discretise(cut, spec) {
    const surface = new Interface(cut, spec);
    return onNodes(cut, spec, surface, (node, add) => [sevenPoints(cut, surface, node, add)]);
  },
};

/** The equation on the node and six of the 24 round it. */
function sevenPoints(cut: CutGrid, surface: Interface, node: number, add: AddTerm): Correction {
  const expansion = surface.expansion(nearestCrossing(cut, node));
  const position = position3(cut.grid, node);
  const place = expansion.patch.locate(position);
  const centre = expansion.at(expansion.near, place);
  const sites = surface.sites(expansion, node, 2).filter((site) => site.node !== node);
  const shares = sites.map(({ form }) => form[TERM.value]);
  sites.forEach(({ form }, m) => addMultiple(form, -shares[m], centre));

  const price = (site: Site): Price => {
    const remainder = Math.hypot(...site.place.map((c, a) => c - place[a])) ** 3;
    // Across a negative resistance the flux runs uphill, which turns the sign.
    const isFar = cut.regions[site.node] !== expansion.near;
    const isUphill = isFar && site.form[TERM.flux] * (expansion.near ? 1 : -1) < 0;
    return isUphill ? [remainder, WRONG_SIGN * remainder] : [WRONG_SIGN * remainder, remainder];
  };
  const conditions = MATCHED.map((term) => Float64Array.from(sites, ({ form }) => form[term]));
  // Only the near side's g sets the scale. Else the far side's own equation would do, and be written twice.
  sites.forEach(({ form }, m) => (conditions[MATCHED.length - 1][m] -= form[TERM.sourceJump]));
  const weights = leastCost(conditions, TARGET, sites.map(price));
  if (!weights)
    throw tooCoarse(cut.grid, expansion.patch.point, 'too few nodes lie on one side of the surface');

  const form = new Float64Array(TERM.count);
  sites.forEach((site, m) => {
    add(site.node, weights[m]);
    add(node, -shares[m] * weights[m]);
    addMultiple(form, weights[m], site.form);
  });
  // g = f - kappa u, and one f is on the right side already.
  add(node, surface.materials[expansion.near].kappaAt(position) * form[TERM.source]);
  form[TERM.source] -= 1;
  return { expansion, form };
}

/** The end of the node's shortest cut arm. */
function nearestCrossing(cut: CutGrid, node: number): number {
  let [nearest, least] = [-1, Infinity];
  cut.grid.spacing.forEach((h, axis) => {
    for (const end of [0, 1]) {
      const [point, length] = [cut.arm(node, axis, end), h * cut.armLength(node, axis, end)];
      if (!cut.isNode(point) && length < least) [nearest, least] = [point, length];
    }
  });
  return nearest;
}
