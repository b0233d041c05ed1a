// Small reaction-diffusion models, and their errors.
import { position3 } from '../../src/host/grid.js';
import { simulate, type ReactionDiffusionModel, type SimulationResult } from '../../src/index.js';
import { range } from '../kernels/helpers.js';
import { cpu } from '../kfbi/engines.js';

export type Fields = Partial<ReactionDiffusionModel>;
export type Solution = (x: number, y: number, z: number) => number;

export const R = 0.83;
export const [DISC, BALL] = [`x^2 + y^2 - ${R}^2`, `x^2 + y^2 + z^2 - ${R}^2`];
export const INSULATED = { neumann: 0 };

export const cube = (dimension: number) => range(1, dimension).map(() => [-1, 1]);
export const model = (fields: Fields) =>
  ({
    model: 'reaction-diffusion',
    box: cube(2),
    cells: 24,
    time: { end: 0.2, step: 0.05 },
    ...fields,
  }) as ReactionDiffusionModel;
export const run = async (fields: Fields, { engine } = cpu) =>
  simulate(model(fields), { engine: await engine() });

export const solved = (values: Float64Array) => values.filter((value) => !Number.isNaN(value));
export const largest = (values: Float64Array) =>
  solved(values).reduce((most, v) => Math.max(most, Math.abs(v)), 0);
export const missesOf = ({ values, grid }: SimulationResult, exact: Solution) =>
  solved(values.map((value, node) => value - exact(...(position3(grid, node) as [number, number, number]))));
export const errorOf = (result: SimulationResult, exact: Solution) => largest(missesOf(result, exact));
