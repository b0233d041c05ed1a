// The largest problems of the grid schemes, set-up included, each on one thread of a process of its own.
import { execFileSync } from 'node:child_process';
import { CASES, problemOf } from '../scripts/reproduce/schemes/cases.js';

interface Run {
  readonly name: string;
  readonly problem: object;
  readonly bytes?: number;
  readonly seconds?: number;
}

/** The most time for the problem at 1024^2, in warm box solves of that size. */
const BOX_SOLVES = 1000;
const ITERATIONS = 25;

const boxOf = (dimension: number): number[][] => Array.from({ length: dimension }, () => [-1, 1]);

function interfaceProblem(dimension: 2 | 3, cells: number, order: 2 | 4): object {
  const z = dimension === 3 ? ' + z^2' : '';
  return {
    box: boxOf(dimension),
    cells,
    geometry: `x^2 + 1.2*y^2${z} - 0.5`,
    inside: { beta: '100*(2 + x*y)', f: 'sin(3*x)*cos(2*y)' },
    outside: { beta: '1 + x^2', f: 1 },
    walls: { dirichlet: 'x + y^2' },
    method: 'immersed',
    order,
  };
}

/** `processor` is the time of all threads, the compiler's own included. */
const PRELUDE = `
  const { solve, plan } = await import(process.argv[1]);
  const problem = JSON.parse(process.argv[2]);
  const options = { backend: 'cpu', threads: 1 };
  async function timed(work) {
    const [started, start] = [performance.now(), process.cpuUsage()];
    const { iterations } = await work();
    const { user, system } = process.cpuUsage(start);
    const [seconds, processor] = [(performance.now() - started) / 1e3, (user + system) / 1e6];
    return { seconds, processor, iterations, bytes: 1024 * process.resourceUsage().maxRSS };
  }`;

const WHOLE = 'console.log(JSON.stringify(await timed(() => solve(problem, options))));';

/** The median of a plan's solves, from array to array, as in the benchmark of the box. */
const WARM = `
  const solver = await plan(problem, options);
  const f = new Float64Array((problem.cells + 1) ** 2).map(Math.random);
  const out = f.slice();
  const runs = [];
  while (runs.length < 41) runs.push(await timed(() => solver.solve({ inside: { f } }, { out })));
  console.log(JSON.stringify(runs.sort((a, b) => a.seconds - b.seconds)[20]));`;

function measure(
  script: string,
  problem: object,
): Record<'seconds' | 'processor' | 'iterations' | 'bytes', number> {
  const library = new URL('../dist/index.js', import.meta.url).href;
  const flags = ['--input-type=module', '-e', PRELUDE + script, library, JSON.stringify(problem)];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' }));
}

/** Prints a line for each problem, and returns the number that missed a target. */
export function benchImmersed(): number {
  const box = measure(WARM, { box: boxOf(2), cells: 1024, inside: {}, order: 2 });
  console.log(`${'warm box solve, 1024^2'.padEnd(44)}${(1000 * box.seconds).toFixed(1)} ms`);
  const published = CASES.filter(({ scheme, table }) => scheme === 'direct-iim' && table === '3');
  const runs: Run[] = [
    ...([2, 4] as const).map((order) => ({
      name: `interface, order ${order}, 1024^2`,
      problem: interfaceProblem(2, 1024, order),
      bytes: 1e9,
      seconds: BOX_SOLVES * box.seconds,
    })),
    // Order 2 needs less memory.
    { name: 'interface, order 4, 128^3', problem: interfaceProblem(3, 128, 4), bytes: 3e9 },
    ...published.map((entry) => ({
      name: 'direct-iim, Table 3 of its paper, 81^3',
      problem: { ...problemOf(entry, 81), method: 'direct-iim' },
      seconds: 60,
    })),
  ];
  return runs.filter(({ name, problem, ...most }) => {
    const { seconds, processor, iterations, bytes } = measure(WHOLE, problem);
    const missed =
      iterations > ITERATIONS || bytes > (most.bytes ?? Infinity) || seconds > (most.seconds ?? Infinity);
    const time = `${seconds.toFixed(1)} s (${Math.round(seconds / box.seconds)} box solves; processor ${processor.toFixed(1)} s)`;
    const figures = `${(bytes / 1e9).toFixed(2)} GB, ${time}, ${iterations} iterations`;
    console.log(`${name.padEnd(44)}${figures}${missed ? '  MISS' : ''}`);
    return missed;
  }).length;
}
