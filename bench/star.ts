// The whole solve on the five-petal star, set-up included, against FreeFEM's cubic elements at the same error.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { loadPackage, type Row } from './row.js';

const PROBLEM = {
  box: [
    [-1.2, 1.2],
    [-1.2, 1.2],
  ],
  geometry: 'sqrt(x^2 + y^2) - 0.7 - 0.3*cos(5*atan2(y, x))',
  inside: { f: '13*sin(3*x)*cos(2*y) - (x^2 + y^2)*exp(x*y)', exact: 'sin(3*x)*cos(2*y) + exp(x*y)' },
};
/** With this many boundary points, FreeFEM's error is about 5e-8. */
const BOUNDARY_POINTS = 400;
const GRIDS = [64, 80, 96, 128, 160, 192, 256, 384, 512];
const ROUNDS = 3;

function runPeer(): { error: number; seconds: number } {
  const script = fileURLToPath(new URL('peers/freefem-star.edp', import.meta.url));
  const env = {
    FF_LOADPATH: '/usr/lib/freefem++',
    ...process.env,
    OMP_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: '1',
  };
  const report = execFileSync('FreeFem++-nw', ['-v', '0', script, String(BOUNDARY_POINTS)], {
    encoding: 'utf8',
    env,
  });
  return JSON.parse(report.slice(report.indexOf('{'), report.indexOf('}') + 1));
}

/** The first solve of a new process, when none of our code is compiled yet. */
function runCold(cells: number): number {
  const command = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
  const flags = ['solve', '-', '--backend', 'cpu', '--threads', '1', '--json'];
  const input = JSON.stringify({ ...PROBLEM, cells });
  return JSON.parse(
    execFileSync(process.execPath, [command, ...flags], { input, encoding: 'utf8', stdio: 'pipe' }),
  ).seconds;
}

export async function benchStar(): Promise<Row[]> {
  const { solve } = await loadPackage();
  const run = (cells: number) => solve({ ...PROBLEM, cells }, { backend: 'cpu', threads: 1 });
  const peer = runPeer();
  let cells = 0;
  for (const count of GRIDS) if (!cells && (await run(count)).error!.max <= peer.error) cells = count;
  if (!cells) throw new Error(`No grid reaches FreeFEM's error of ${peer.error}.`);

  let [warm, cold, theirs] = [Infinity, Infinity, peer.seconds];
  for (let round = 0; round < ROUNDS; round++) {
    const seconds = [];
    for (let repeat = 0; repeat < 15; repeat++) seconds.push((await run(cells)).seconds);
    warm = Math.min(warm, seconds.sort((a, b) => a - b)[7]);
    cold = Math.min(cold, runCold(cells));
    if (round > 0) theirs = Math.min(theirs, runPeer().seconds);
  }
  const work = `star to ${peer.error.toExponential(1)}, ${cells}^2, with set-up`;
  return [
    { work, peer: 'FreeFEM', ours: warm, theirs, target: 30 },
    { work: 'the same, first solve of a process', peer: 'FreeFEM', ours: cold, theirs },
  ];
}
