// 60,750 charges of water, gradients to a measured 1e-5 on one thread, against the PPPM of LAMMPS.
// Each side gets its fastest setting that reaches that error.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readWater } from '../test/sums/published.js';
import { directSum, seeded } from '../test/sums/references.js';
import { loadPackage, type Row } from './row.js';

const ERROR = 1e-5;
const TILES = 3;
/** In angstroms, the likeliest first. */
const CUTOFFS = [9, 8, 10, 7, 11, 12];
const TRIALS = 4;
const ROUNDS = 3;

interface Run {
  /** The accuracy or tolerance that was asked for. */
  knob: number;
  error: number;
  seconds: number;
}
type Runner = (knob: number) => Promise<Run>;

/** Neither tiling nor a rigid move changes a gradient, so one small direct sum checks every charge. */
function tiledWater() {
  const cell = readWater(4);
  const exact = directSum({ dimension: 3, box: cell.box, walls: 'periodic', kappa: 0 }, cell).gradient;
  const edge = cell.box[0][1] - cell.box[0][0];
  const length = TILES * edge;
  const charges = new Float64Array(TILES ** 3 * cell.charges.length).map(
    (_, i) => cell.charges[i % cell.charges.length],
  );
  const random = seeded(1);
  const move = () => {
    const shift = [0, 1, 2].map(() => length * (1 + random()));
    return new Float64Array(3 * charges.length).map((_, at) => {
      const tile = Math.floor(at / exact.length / TILES ** (at % 3)) % TILES;
      return (cell.positions[at % exact.length] + edge * tile + shift[at % 3]) % length;
    });
  };
  const errorOf = (gradient: ArrayLike<number>) => {
    let [difference, size] = [0, 0];
    for (let at = 0; at < 3 * charges.length; at++) {
      difference += (gradient[at] - exact[at % exact.length]) ** 2;
      size += exact[at % exact.length] ** 2;
    }
    return Math.sqrt(difference / size);
  };
  return { length, charges, move, errorOf };
}
type Water = ReturnType<typeof tiledWater>;

function writeData({ length, charges, move }: Water, path: string): void {
  const positions = move();
  const lines = [
    `Water\n\n${charges.length} atoms\n1 atom types`,
    ...['x', 'y', 'z'].map((axis) => `0 ${length} ${axis}lo ${axis}hi`),
    '\nAtoms # charge\n',
    ...Array.from(charges, (q, i) => `${i + 1} 1 ${q} ${positions.subarray(3 * i, 3 * i + 3).join(' ')}`),
  ];
  writeFileSync(path, `${lines.join('\n')}\n`);
}

/** The time is that of one step of the loop, with no set-up or output. */
function runPeer({ charges, errorOf }: Water, folder: string, cutoff: number, knob: number): Run {
  const script = fileURLToPath(new URL('peers/lammps-pppm.in', import.meta.url));
  const variables = Object.entries({ data: 'water.data', cutoff, accuracy: knob });
  const flags = [
    '-in',
    script,
    '-log',
    'none',
    ...variables.flatMap(([name, value]) => ['-var', name, `${value}`]),
  ];
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const report = execFileSync('lmp', flags, { cwd: folder, env, encoding: 'utf8' });
  const [, loop, steps] = /Loop time of (\S+) on 1 procs for (\d+) steps/.exec(report)!;
  const forces = readFileSync(join(folder, 'forces.txt'), 'utf8')
    .split('fz\n')[1]
    .split('\n', charges.length);
  // Its kernel is 1/r, and the force is -q times the gradient.
  const gradient = forces.flatMap((line, i) =>
    line
      .split(' ')
      .slice(1, 4)
      .map((force) => -force / (4 * Math.PI * charges[i])),
  );
  return { knob, error: errorOf(gradient), seconds: +loop / +steps };
}

/** The median time and the worst error of warm sums, each over moved charges. */
async function runOurs({ length, charges, move, errorOf }: Water, knob: number): Promise<Run> {
  const { planSum } = await loadPackage();
  const box = [0, 1, 2].map(() => [0, length]);
  const sum = await planSum({ box, walls: 'periodic' }, { backend: 'cpu', threads: 1, tolerance: knob });
  const [times, errors]: number[][] = [[], []];
  for (let repeat = 0; repeat < 7; repeat++) {
    const positions = move();
    const started = performance.now();
    const { gradient } = await sum.evaluate({ positions, charges });
    times.push((performance.now() - started) / 1000);
    errors.push(errorOf(gradient));
  }
  sum.dispose();
  return { knob, error: Math.max(...errors), seconds: times.slice(2).sort((a, b) => a - b)[2] };
}

/** Turns the knob until the error is just within the bound. Returns all runs that were within it. */
async function tune(run: Runner, knob: number, toBeat = Infinity): Promise<Run[]> {
  const passed = [];
  let [passes, fails] = [0, Infinity];
  for (let trial = 0; trial < TRIALS || (passed.length === 0 && trial < 2 * TRIALS); trial++) {
    const result = await run(knob);
    if (result.error <= ERROR) {
      passed.push(result);
      if (result.error > 0.93 * ERROR) break;
      passes = knob;
    } else fails = knob;
    // Give up where the error is near the bound or above it, and the time is far off the best.
    if (result.seconds > (result.error > ERROR ? 1.1 : 1.4) * toBeat && result.error > ERROR / 3) break;
    const next = knob * Math.min(10, (0.97 * ERROR) / result.error);
    knob = next > passes && next < fails ? next : Math.sqrt(passes * fails);
  }
  return passed;
}

const fastest = <Timed extends Run>(runs: Timed[], count: number) =>
  runs.toSorted((a, b) => a.seconds - b.seconds).slice(0, count);

const describe = ({ knob, error, seconds }: Run) =>
  `${knob.toExponential(1)}: error ${error.toExponential(2)} in ${seconds.toFixed(3)} s`;

export async function benchWater(): Promise<Row[]> {
  const water = tiledWater();
  const folder = mkdtempSync(join(tmpdir(), 'greenfield-'));
  try {
    writeData(water, join(folder, 'water.data'));
    const theirs: (Run & { cutoff: number })[] = [];
    for (const cutoff of CUTOFFS) {
      const best = fastest(theirs, 1).at(0);
      const runs = await tune(
        async (knob) => runPeer(water, folder, cutoff, knob),
        best?.knob ?? ERROR / 2,
        best?.seconds,
      );
      for (const run of fastest(runs, 1)) console.log(`LAMMPS, cutoff ${cutoff}, accuracy ${describe(run)}`);
      theirs.push(...runs.map((run) => ({ ...run, cutoff })));
    }
    const ours = await tune((knob) => runOurs(water, knob), ERROR);
    if (theirs.length === 0 || ours.length === 0) throw new Error(`One side never reached ${ERROR}.`);

    // The finalists run again in turns, so that a slow spell of the machine hits both sides.
    const [peers, plans] = [fastest(theirs, 2), fastest(ours, 2)];
    let untuned = Infinity;
    for (let round = 0; round < ROUNDS; round++) {
      for (const run of peers)
        run.seconds = Math.min(run.seconds, runPeer(water, folder, run.cutoff, run.knob).seconds);
      for (const run of plans) run.seconds = Math.min(run.seconds, (await runOurs(water, run.knob)).seconds);
      untuned = Math.min(untuned, (await runOurs(water, ERROR)).seconds);
    }
    const [[peer], [plan]] = [fastest(peers, 1), fastest(plans, 1)];
    console.log(
      `Its best: cutoff ${peer.cutoff}, accuracy ${describe(peer)}\nOurs: tolerance ${describe(plan)}`,
    );
    const against = { peer: 'LAMMPS', theirs: peer.seconds };
    return [
      {
        work: `water, ${water.charges.length} charges, gradients to 1e-5`,
        ours: plan.seconds,
        ...against,
        target: 1.5,
      },
      { work: 'the same, at a tolerance of 1e-5', ours: untuned, ...against },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
