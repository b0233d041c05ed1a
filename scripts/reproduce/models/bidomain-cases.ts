// Bidomain models that the tables, the benchmark and the tests share.
import type { BidomainModel, SimulationResult } from '../../../src/index.js';

type Field = (x: number, y: number, z: number) => number;

const INTRACELLULAR = [30, 5, 5];
const EXTRACELLULAR = [20, 10, 10];

function tissue(dimension: number, cells: number, end: number): BidomainModel {
  return {
    model: 'bidomain',
    box: Array.from({ length: dimension }, () => [-1, 1]),
    cells,
    conductivity: {
      intracellular: INTRACELLULAR.slice(0, dimension),
      extracellular: EXTRACELLULAR.slice(0, dimension),
    },
    time: { end, step: 2 / cells },
  };
}

/** Example 1 of Gao, Cai, Henriquez and Ying. They give neither the box nor the radius. */
export function disc(cells: number, end = 2): BidomainModel {
  return {
    ...tissue(2, cells, end),
    geometry: 'x^2 + y^2 - 0.9^2',
    surfaceToVolume: 1000,
    stimuli: [
      { kind: 'extracellular', region: '(x + 0.3)^2 + y^2 < 0.25^2', amplitude: 10 },
      { kind: 'extracellular', region: '(x - 0.3)^2 + y^2 < 0.25^2', amplitude: -10 },
    ],
  };
}

/** A tilted ellipsoid, or its section at z = 0. */
const GEOMETRY = ['1.5*x^2 + 2*y^2 + x*y - 1', ' + 1.8*z^2 + 0.6*x*z'];
const level: Field = (x, y, z) => 1.5 * x * x + 2 * y * y + x * y - 1 + 1.8 * z * z + 0.6 * x * z;
const gradient = (x: number, y: number, z: number): number[] => [
  3 * x + y + 0.6 * z,
  4 * y + x,
  3.6 * z + 0.6 * x,
];

/** A plane wave, less a multiple of the level set that cancels its flux n . D grad through the surface. */
function insulated(sigma: readonly number[], wave: readonly number[]): Field {
  return (x, y, z) => {
    const [psi, normal] = [level(x, y, z), gradient(x, y, z)];
    const phase = 0.5 + wave[0] * x + wave[1] * y + wave[2] * z;
    const flux = Math.cos(phase) * sigma.reduce((sum, s, a) => sum + s * normal[a] * wave[a], 0);
    const norm = sigma.reduce((sum, s, a) => sum + s * normal[a] ** 2, 200 * psi ** 2);
    return Math.sin(phase) - (psi * flux) / norm;
  };
}

/** div(D grad u), by differences far finer than any grid here. */
function divergence(sigma: readonly number[], u: Field): Field {
  const h = 1e-4;
  return (x, y, z) =>
    sigma.reduce((sum, s, a) => {
      const [dx, dy, dz] = [0, 1, 2].map((axis) => (axis === a ? h : 0));
      return sum + (s * (u(x + dx, y + dy, z + dz) - 2 * u(x, y, z) + u(x - dx, y - dy, z - dz))) / h ** 2;
    }, 0);
}

export interface Manufactured {
  readonly model: BidomainModel;
  /** The largest errors at the end. That of phi is taken about its mean. */
  errors(result: SimulationResult): { V: number; phi: number };
}

/** Both potentials are cos(2t) times an insulated field. The ionic current is V, and stimuli make up the rest. */
export function manufactured(dimension: number, cells: number): Manufactured {
  const [capacitance, surfaceToVolume, end] = [2, 50, 0.5];
  const [inner, outer] = [INTRACELLULAR, EXTRACELLULAR].map((sigma) => sigma.slice(0, dimension));
  const [inside, outside] = [insulated(inner, [2, 1, -1]), insulated(outer, [-1, 1.5, 1])];
  const [intoCells, intoSpace] = [divergence(inner, inside), divergence(outer, outside)];
  const voltage: Field = (x, y, z) => inside(x, y, z) - outside(x, y, z);
  const model: BidomainModel = {
    ...tissue(dimension, cells, end),
    geometry: GEOMETRY.slice(0, dimension - 1).join(''),
    capacitance,
    surfaceToVolume,
    kinetics: { current: 'V' },
    initial: { V: voltage },
    stimuli: [
      { kind: 'membrane', amplitude: voltage, waveform: `cos(2*t) - 2*${capacitance}*sin(2*t)` },
      {
        kind: 'membrane',
        amplitude: (x, y, z) => -intoCells(x, y, z) / surfaceToVolume,
        waveform: 'cos(2*t)',
      },
      {
        kind: 'extracellular',
        amplitude: (x, y, z) => -(intoCells(x, y, z) + intoSpace(x, y, z)) / surfaceToVolume,
        waveform: 'cos(2*t)',
      },
    ],
  };

  const misses = (values: Float64Array, exact: Field): number[] =>
    Array.from(values, (value, node) => {
      if (Number.isNaN(value)) return NaN;
      const [x, y, z] = [0, 1, 2].map((a) =>
        a < dimension ? (2 * (Math.floor(node / (cells + 1) ** a) % (cells + 1))) / cells - 1 : 0,
      );
      return value - Math.cos(2 * end) * exact(x, y, z);
    }).filter((miss) => !Number.isNaN(miss));
  const largest = (list: number[], centre = 0): number =>
    list.reduce((most, miss) => Math.max(most, Math.abs(miss - centre)), 0);
  return {
    model,
    errors({ fields }) {
      const phi = misses(fields.phi.values, outside);
      const mean = phi.reduce((sum, miss) => sum + miss) / phi.length;
      return { V: largest(misses(fields.V.values, voltage)), phi: largest(phi, mean) };
    },
  };
}
