// A warm reaction-diffusion step in a curved domain, against warm box solves on the same grid.
import type { Engine, ModelFile } from '../../src/index.js';
import { loadPackage, type Greenfield, type Row } from '../row.js';

const CELLS = 512;
/** The box solves that a step may cost, for each species. */
const ALLOWANCE = 15;
const [WARM_UP, ROUNDS, STEPS] = [30, 5, 8];

const box = [
  [-1, 1],
  [-1, 1],
];
const geometry = 'sqrt(x^2 + y^2) - 0.75 - 0.15*cos(5*atan2(y, x))';

/** `stiffness` is D dt / h^2 of the first species. A Dirichlet value is that of the state at rest. */
function modelOf(name: string, condition: string, stiffness: number): ModelFile {
  const step = name === 'Allen-Cahn' ? 0.01 : 1;
  const diffusion = (stiffness * (2 / CELLS) ** 2) / step;
  const surface = (rest: number): object =>
    condition === 'insulated' ? { neumann: 0 } : { dirichlet: rest };
  const seeds = '(sin(9*x)*sin(7*y) > 0.5)';
  const species =
    name === 'Allen-Cahn'
      ? { u: { diffusion, reaction: 'u - u^3', initial: 'sin(9*x)*y', surface: surface(0) } }
      : {
          u: { diffusion, reaction: '0.04*(1 - u) - u*v^2', initial: `1 - ${seeds}/2`, surface: surface(1) },
          v: {
            diffusion: diffusion / 2,
            reaction: 'u*v^2 - 0.1*v',
            initial: `${seeds}/4`,
            surface: surface(0),
          },
        };
  return {
    model: 'reaction-diffusion',
    box,
    cells: CELLS,
    geometry,
    species,
    time: { end: 100 * step, step },
  } as ModelFile;
}

/** The process's own time, which other work on the machine disturbs least. */
async function secondsEach(count: number, work: () => Promise<unknown>): Promise<number> {
  const start = process.cpuUsage();
  for (let run = 0; run < count; run++) await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6 / count;
}

async function planBoxSolve({ plan }: Greenfield, engine: Engine): Promise<() => Promise<unknown>> {
  const solver = await plan({ box, cells: CELLS, inside: {} }, { engine, order: 2 });
  const f = new Float64Array((CELLS + 1) ** 2).map(Math.random);
  const out = new Float64Array(f.length);
  const solve = (): Promise<unknown> => solver.solve({ inside: { f } }, { out });
  await secondsEach(100, solve);
  return solve;
}

export async function benchReactionDiffusion(): Promise<Row[]> {
  const greenfield = await loadPackage();
  const engine = await greenfield.createEngine({ backend: 'cpu', threads: 1 });
  try {
    const boxSolve = await planBoxSolve(greenfield, engine);
    const rows: Row[] = [];
    for (const name of ['Allen-Cahn', 'Gray-Scott'])
      for (const condition of ['Dirichlet', 'insulated'])
        for (const stiffness of [0.1, 1000]) {
          const simulation = await greenfield.planSimulation(modelOf(name, condition, stiffness), { engine });
          await simulation.step(WARM_UP);
          const rounds = [];
          for (let round = 0; round < ROUNDS; round++)
            rounds.push({
              ours: (await secondsEach(STEPS, () => simulation.step())) / simulation.names.length,
              theirs: ALLOWANCE * (await secondsEach(4 * STEPS, boxSolve)),
            });
          simulation.dispose();
          const median = rounds.sort((a, b) => a.theirs / a.ours - b.theirs / b.ours)[ROUNDS >> 1];
          const work = `${name}, ${condition}, D dt/h^2 ${stiffness}`;
          rows.push({ work, peer: `${ALLOWANCE} boxes`, ...median, target: 1 });
        }
    return rows;
  } finally {
    engine.dispose();
  }
}
