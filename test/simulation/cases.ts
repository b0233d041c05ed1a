// Small models with known solutions.
import type { ElectroporationModel, ReactionDiffusionModel, Snapshot } from '../../src/index.js';

const box = [
  [-1, 1],
  [-1, 1],
];

/** u = exp(-rate t) everywhere. */
export const decay = {
  model: 'reaction-diffusion',
  box,
  cells: 4,
  parameters: { rate: 1 },
  species: { u: { diffusion: 1, reaction: '-rate*u', initial: 1 } },
  walls: 'periodic',
  probes: [[0.1, 0.2]],
  time: { end: 1, step: 0.01 },
} satisfies ReactionDiffusionModel;

/** u = exp(-D pi^2 t) cos(pi x), where D is a part of the plan. */
export const wave = {
  ...decay,
  cells: [32, 2],
  parameters: { D: 0.1 },
  species: { u: { diffusion: 'D', initial: 'cos(pi*x)' } },
  probes: [[0, 0]],
} satisfies ReactionDiffusionModel;

/** u = 1 and v = 1/(1 - t), which blows up at t = 1. */
export const explosion = {
  ...decay,
  species: { u: { diffusion: 1, initial: 1 }, v: { diffusion: 1, reaction: 'v^2', initial: 1 } },
  time: { end: 2, step: 0.01 },
} satisfies ReactionDiffusionModel;

/** A curved surface, data that depend on time, and solves whose guesses come from earlier steps. */
export const disc = {
  model: 'reaction-diffusion',
  box,
  cells: 16,
  geometry: 'x^2 + y^2 - r^2',
  parameters: { r: 0.8, a: 1 },
  species: {
    u: {
      diffusion: 0.2,
      reaction: 'a*u - u^3 - v',
      initial: 'sin(3*x)*y',
      surface: { neumann: 'sin(t)*nx' },
    },
    v: { diffusion: 0.1, reaction: 'u - v', initial: 'x', surface: { dirichlet: 'x*cos(t)' } },
  },
  probes: [[0.1, 0.2]],
  time: { end: 0.4, step: 0.05 },
} satisfies ReactionDiffusionModel;

/** One of its species, for a few steps: the GPU here may be a slow software adapter. */
export const drop = {
  ...disc,
  cells: 10,
  species: { v: { ...disc.species.v, reaction: '-v^3' } },
  time: { end: 0.2, step: 0.05 },
} satisfies ReactionDiffusionModel;

/** A steady state, which is proportional to E. */
export const cell = {
  model: 'electroporation',
  box: [
    [-1e-4, 1e-4],
    [-1e-4, 1e-4],
  ],
  cells: 16,
  geometry: 'x^2 + y^2 - 5.3e-5^2',
  parameters: { E: 1e3 },
  field: { strength: 'E' },
  membrane: { linear: true },
} satisfies ElectroporationModel;

export const first = ({ values }: Snapshot) => values[0];

/** NaN if only one of them is NaN somewhere. */
export const distance = (a: Snapshot, b: Snapshot) =>
  Math.max(
    ...a.values.map((value, i) => (Object.is(value, b.values[i]) ? 0 : Math.abs(value - b.values[i]))),
  );
