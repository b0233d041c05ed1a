// The default scheme for variable coefficients and rough shapes. Every formula uses one side's points
// alone, and is exact on polynomials of degree 3 at order 2, or 4 at order 4.
import { withCrossingUnknowns } from './conditions.js';
import { FittedRows } from './fitted-rows.js';
import { addLineFlux, addLineOperator } from './line-rows.js';
import type { Scheme } from './scheme.js';

export const immersed: Scheme = {
  features: [
    '2D',
    '3D',
    'plain box',
    'several bodies',
    'interface',
    'contact',
    'dirichlet surface',
    'neumann surface',
    'robin surface',
    'variable beta',
    'matrix beta',
    'kappa',
    'variable kappa',
    'neumann walls',
    'robin walls',
    'periodic walls',
    'open walls',
    'order 4',
  ],
  seesThinParts: true,
  discretise(cut, spec, order) {
    const fitted = new FittedRows(cut, order);
    return withCrossingUnknowns(cut, spec, {
      order,
      operator(material, node, add, source) {
        if (!addLineOperator(cut, material, node, order, add))
          fitted.addOperator(material, node, add, source);
      },
      flux: (material, point, add, source) =>
        fitted.addFlux(material, point, cut.outwardNormal(point), add, source),
      wallFlux(material, node, wall, add, source) {
        const multiple = addLineFlux(cut, material, node, wall, order, add);
        if (multiple !== undefined) return source(node, multiple);
        const normal = [0, 1, 2].map((axis) => (axis === wall[0] ? 2 * wall[1] - 1 : 0));
        fitted.addFlux(material, node, normal, add, source);
      },
    });
  },
};
