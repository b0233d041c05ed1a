// Wang and Shi, "Numerical method for solving matrix coefficient elliptic equation on irregular domains
// with sharp-edged boundaries": linear Petrov-Galerkin elements on simplices that ignore the surface.
import { notFinite } from '../../box/data.js';
import type { CutGrid } from '../../cut/cut-grid.js';
import { ownField, surfaceDatum } from '../../cut/data.js';
import type { Discretisation, Scheme } from '../../immersed/scheme.js';
import { position3 } from '../../grid.js';
import { Material } from '../../immersed/material.js';
import { betaSizes } from '../../immersed/stencil.js';
import type { Condition, Field, PointFunction, Spec } from '../../problem/spec.js';
import { addData, interiorMask, loadWalls } from '../assembly.js';
import type { Exit } from './boundary.js';
import { CutSimplices } from './cut-simplices.js';
import { Mesh } from './mesh.js';
import { addMoments, stiffness, type BetaEntry } from './whole.js';

export const wangShi: Scheme = {
  features: [
    '2D',
    '3D',
    'plain box',
    'dirichlet surface',
    'variable beta',
    'matrix beta',
    'kappa',
    'variable kappa',
  ],
  seesThinParts: false,
  discretise,
};

function entriesOf({ beta, side }: Material): BetaEntry[] {
  if ('path' in side.beta) return [{ at: beta[0][0] as PointFunction, places: beta.map((_, k) => [k, k]) }];
  return beta.flatMap((row, i) =>
    row.flatMap((at, j): BetaEntry[] => (at ? [{ at, places: [[i, j]] }] : [])),
  );
}

function valueAt(g: Field, { position, normal }: Exit, dimension: number): number {
  const value = g.at(position[0], position[1], position[2], normal[0], normal[1], normal[2]);
  if (!Number.isFinite(value)) throw notFinite(g, value, position.slice(0, dimension));
  return value;
}

function discretise(cut: CutGrid, spec: Spec): Discretisation {
  const { grid, regions } = cut;
  const [side] = spec.sides;
  const material = new Material(cut, side);
  const beta = entriesOf(material);
  const mesh = new Mesh(cut, side.region);
  const { coefficients, taps } = stiffness(mesh, beta);
  const { boundary, matrix, values, moments, centroids, touched } = new CutSimplices(mesh, beta);
  const { exits, pinned } = boundary;

  const regular = interiorMask(cut);
  const irregular: number[] = [];
  for (let node = 0; node < grid.size; node++) {
    if (regular[node] && touched[node] && !pinned.has(node)) irregular.push(node);
    // Reading the whole matrix checks that it is positive definite.
    if (!material.isDiagonal && regions[node] === side.region) material.matrix(position3(grid, node));
    if (touched[node] || regions[node] !== side.region) regular[node] = 0;
  }
  const valueRows = values.finish(irregular, exits.length);
  const momentRows = moments.finish(irregular, centroids.length / 3);
  /** Adds the integral of a field times each unknown's hat. */
  const integrate = (at: PointFunction, out: Float64Array): Float64Array => {
    const samples = new Float64Array(centroids.length / 3).map((_, s) =>
      at(centroids[3 * s], centroids[3 * s + 1], centroids[3 * s + 2]),
    );
    addMoments(mesh, at, out);
    addData(momentRows, samples, out);
    return out;
  };

  // The mass is lumped. A row beside the surface also has the terms of its whole simplices.
  const diagonal =
    side.kappa.constant === 0 ? undefined : integrate(material.kappa, new Float64Array(grid.size));
  for (const node of irregular) {
    if (diagonal) matrix.add(node, node, diagonal[node]);
    taps.forEach(({ offset }, tap) => {
      matrix.add(node, node, coefficients[tap][node]);
      matrix.add(node, node + offset, -coefficients[tap][node]);
    });
  }

  return {
    system: {
      grid,
      periodic: cut.periodic,
      size: grid.size,
      places: new Float64Array(0),
      stencil: { regular, coefficients, diagonal, taps },
      rows: matrix.finish(irregular, grid.size),
      beta: betaSizes(cut, spec),
    },
    load(spec, b, x) {
      const g = exits.map((exit) => valueAt((spec.surface as Condition).g, exit, grid.dimension));
      integrate(ownField(cut, spec.sides[0].f, side.region), b);
      addData(valueRows, g, b);
      for (const [node, { index }] of pinned) x[node] = g[index];
      loadWalls(cut, spec, x);
    },
    limits: (spec) => ({
      values: new Float64Array(cut.size - grid.size).map((_, k) =>
        regions[grid.size + k] === side.region
          ? surfaceDatum(cut, (spec.surface as Condition).g, grid.size + k)
          : NaN,
      ),
    }),
  };
}
