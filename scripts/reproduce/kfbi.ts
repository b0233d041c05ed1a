// The elliptic tables of Chen and Xie, and the harder checks that they lack.
import { solve, type Problem } from '../../src/index.js';
import {
  box,
  ELLIPSE,
  ELLIPSOID,
  errorsAgainst,
  RIPPLE,
  RIPPLE_3D,
  STAR,
  STAR_CURVE,
  WAVE,
  WAVE_3D,
} from '../../test/kfbi/cases.js';
import { starTorsion } from '../../test/kfbi/torsion.js';
import type { Comparison } from './comparison.js';

const PAPER = 'Chen and Xie, A kernel-free boundary integral method for reaction-diffusion equations';
const CELLS = [128, 256, 512, 1024, 2048];
const slanted = { kappa: 1, exact: (x: number, y: number) => Math.sinh((12 * x + 5 * y) / 13) };

const TABLES = [
  {
    // The paper does not list the points of this example's spline, so a curve of the same size stands in.
    name: 'example 4 on a stand-in curve',
    geometry: {
      curve: ['(0.8 + 0.15*sin(3*t) + 0.05*cos(4*t))*cos(t)', '(0.8 + 0.15*sin(3*t) + 0.05*cos(4*t))*sin(t)'],
    },
    kappa: 2,
    exact: (x: number, y: number) => Math.cosh(x + y),
    max: [2.92e-5, 4.5e-6, 1.48e-6, 1.72e-7, 3.95e-8],
    mean: [5.47e-6, 1.36e-6, 3.29e-7, 8.17e-8, 2.04e-8],
  },
  {
    name: 'example 5',
    geometry: STAR_CURVE,
    ...slanted,
    max: [1.29e-4, 2.03e-5, 2.49e-6, 4.77e-7, 1.88e-7],
    mean: [1.21e-6, 1.81e-7, 2.25e-8, 3.32e-9, 5.68e-10],
  },
  {
    name: 'example 6',
    geometry: { curve: ['(0.9 + 0.1*cos(3*t))*cos(t)', '(0.9 + 0.1*cos(2*t))*sin(t)'] },
    ...slanted,
    max: [1.84e-5, 1.49e-6, 2.76e-7, 5.38e-8, 6.27e-9],
    mean: [5.5e-7, 1.01e-7, 2.34e-8, 5.49e-9, 1.32e-9],
  },
];

const onCpu = (problem: Problem) => solve(problem, { backend: 'cpu', method: 'kfbi' });

export async function* compare(): AsyncIterable<Comparison> {
  yield* tables();
  yield* physics();
  yield* contrasts();
}

async function* tables(): AsyncIterable<Comparison> {
  for (const { name, geometry, kappa, exact, ...published } of TABLES)
    for (const order of [2, 4] as const)
      for (const [column, cells] of CELLS.entries()) {
        const problem = {
          box: box(2, 1.2),
          cells,
          geometry,
          order,
          inside: { kappa },
          surface: { dirichlet: exact },
        };
        const errors = errorsAgainst(await onCpu(problem), exact);
        for (const norm of ['max', 'mean'] as const) {
          const row = {
            source: PAPER,
            name: `${name}, order ${order}, ${cells} cells, ${norm}`,
            ours: errors[norm],
          };
          const headline = name === 'example 5' && order === 4 && cells === 128 && norm === 'max';
          yield { ...row, published: published[norm][column], limit: headline ? 1e-8 : undefined };
        }
      }
}

async function* physics(): AsyncIterable<Comparison> {
  const source = "Closed forms, and Nystrom's method for the torsion (order 4, largest error)";
  const reference = starTorsion();
  for (const cells of [128, 256, 512, 1024]) {
    const torsion = await onCpu({
      box: box(2, 1.2),
      cells,
      geometry: STAR,
      inside: { f: 1 },
      surface: { dirichlet: 0 },
    });
    const ours = errorsAgainst(torsion, reference).max;
    yield {
      source,
      name: `torsion of the star, ${cells} cells`,
      limit: cells >= 512 ? 4e-5 : undefined,
      ours,
    };
  }

  for (const [body, dimension, cells] of [
    ['cylinder', 2, 256],
    ['sphere', 3, 96],
  ] as const) {
    const geometry = dimension === 2 ? 'x^2 + y^2 - 0.25' : 'x^2 + y^2 + z^2 - 0.25';
    const media = { inside: { beta: 80 }, outside: {}, surface: { fluxJump: '-79*nx' } };
    const solution = await onCpu({ box: box(dimension), cells, geometry, walls: 'open', ...media });
    const exact = (x: number, y: number, z: number) =>
      (79 / (79 + dimension)) * x * Math.min(1, (0.5 / Math.hypot(x, y, z)) ** dimension);
    yield {
      source,
      name: `dielectric ${body} in open space, ${cells} cells`,
      limit: 1e-5,
      ours: errorsAgainst(solution, exact).max,
    };
  }

  const sphere = { geometry: 'x^2 + y^2 + z^2 - 0.25', outside: {}, surface: { dirichlet: 1 } };
  const { surface } = await onCpu({ box: box(3), cells: 64, walls: 'open', ...sphere });
  const ours = Math.abs(surface!.outside!.totalFlux / (2 * Math.PI) - 1);
  yield { source, name: 'capacitance of a sphere, 64 cells, relative', limit: 1e-4, ours };
}

async function* contrasts(): AsyncIterable<Comparison> {
  const source = 'Iterations to 1e-10 on an interface, the most over contrasts 1e-4, 1e-2, 1e2 and 1e4';
  const shapes = [
    { name: 'ellipse', geometry: ELLIPSE, dimension: 2, grids: [64, 256, 1024], exact: [WAVE, RIPPLE] },
    { name: 'star', geometry: STAR, dimension: 2, grids: [128, 256, 1024], exact: [WAVE, RIPPLE] },
    {
      name: 'ellipsoid',
      geometry: ELLIPSOID,
      dimension: 3,
      grids: [32, 64, 128],
      exact: [WAVE_3D, RIPPLE_3D],
    },
  ];
  for (const { name, geometry, dimension, grids, exact } of shapes)
    for (const cells of grids) {
      let ours = 0;
      for (const beta of [1e-4, 1e-2, 1e2, 1e4]) {
        const sides = { inside: { beta, exact: exact[0] }, outside: { exact: exact[1] } };
        ours = Math.max(
          ours,
          (await onCpu({ box: box(dimension, 1.2), cells, geometry, ...sides })).iterations,
        );
      }
      yield { source, name: `${name}, ${cells} cells`, limit: 30, ours };
    }
}
