// The largest curved problems, each in a process of its own, with that process's peak memory.
import { execFileSync } from 'node:child_process';

const LIMIT = 2e9;

const cases = (dimension: 2 | 3) => {
  const z = dimension === 3 ? ' + z^2' : '';
  const shape = {
    box: Array.from({ length: dimension }, () => [-1, 1]),
    cells: dimension === 2 ? 4096 : 256,
    geometry: `x^2 + 1.2*y^2${z} - 0.5`,
  };
  const [u, v] = [`sin(3*x)*cos(2*y${z})`, `cos(2*x + y${z})`];
  return {
    Dirichlet: { ...shape, inside: { exact: u } },
    interface: { ...shape, inside: { beta: 100, kappa: 1, exact: u }, outside: { exact: v } },
    'conductor in open space': { ...shape, outside: {}, surface: { dirichlet: '1 + x' }, walls: 'open' },
  };
};

const SCRIPT = `
  const { solve } = await import(process.argv[1]);
  const { seconds, iterations } = await solve(JSON.parse(process.argv[2]), { backend: 'cpu' });
  console.log(JSON.stringify({ seconds, iterations, bytes: 1024 * process.resourceUsage().maxRSS }));`;

/** Prints a line for each problem, and returns the number that took more than the limit. */
export function benchMemory(): number {
  const library = new URL('../dist/index.js', import.meta.url).href;
  let misses = 0;
  for (const dimension of [2, 3] as const)
    for (const [name, problem] of Object.entries(cases(dimension))) {
      const flags = ['--input-type=module', '-e', SCRIPT, library, JSON.stringify(problem)];
      const { seconds, iterations, bytes } = JSON.parse(
        execFileSync(process.execPath, flags, { encoding: 'utf8' }),
      );
      if (bytes > LIMIT) misses++;
      const figures = `${(bytes / 1e9).toFixed(2)} GB, ${seconds.toFixed(1)} s, ${iterations} iterations`;
      console.log(
        `${`${name}, ${problem.cells}^${dimension}`.padEnd(44)}${figures}${bytes > LIMIT ? '  MISS' : ''}`,
      );
    }
  return misses;
}
