// The recipe of docs/export.md: export, solve with PETSc on two processes, and read the solution back.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { solve, type MethodName } from '../../../src/index.js';
import { maxNorm } from '../../../src/host/linear/norms.js';
import { distance } from '../../../test/kfbi/cases.js';
import { aptInstall } from '../../shell.mjs';
import type { Comparison } from '../comparison.js';
import { CASES, PAPERS, problemOf, type SchemeName } from './cases.js';

const RUNS: [paper: SchemeName, name: string, cells: number, method: MethodName, ...options: string[]][] = [
  ['cisternino-weynans', 'problem 1, k = 1000', 240, 'cisternino-weynans', '-pc_type', 'lu'],
  ['cisternino-weynans', 'problem 1, k = 1000', 240, 'immersed'],
  ['cisternino-weynans', 'problem 4, b = 0.001', 256, 'immersed'],
  ['wang-shi', 'example 1', 160, 'immersed'],
  ['direct-iim', 'example 3, beta 1 : 50', 21, 'immersed'],
];

/** Debian keeps each build of PETSc in a folder of its own, and petsc4py is found through that. */
function findPetsc(): string | undefined {
  const within = (folder: string): string[] =>
    existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  return within('/usr/lib/petscdir')
    .flatMap(within)
    .find(
      (build) => build.endsWith('-real') && existsSync(join(build, 'lib/python3/dist-packages/petsc4py')),
    );
}

function petscEnvironment(): NodeJS.ProcessEnv {
  if (!findPetsc() && !aptInstall('python3-petsc4py', 'openmpi-bin'))
    throw new Error("This part needs Debian's python3-petsc4py.");
  // Open MPI asks for the rest in a container: as root, on few cores, and with no network.
  return {
    ...process.env,
    PETSC_DIR: findPetsc(),
    OMPI_ALLOW_RUN_AS_ROOT: '1',
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
    OMPI_MCA_rmaps_base_oversubscribe: '1',
    OMPI_MCA_mpi_yield_when_idle: '1',
    OMPI_MCA_btl: 'self,vader',
  };
}

/** The values of a .npy file are its last bytes. */
function readValues(path: string, count: number): Float64Array {
  return new Float64Array(new Uint8Array(readFileSync(path).subarray(-8 * count)).buffer);
}

export async function* compare(): AsyncIterable<Comparison> {
  const source = 'PETSc on two processes: its iterations, and its relative distance from our own solution';
  // Importing shell.mjs has moved to the package's root, from which `resolve` starts.
  const env = petscEnvironment();
  const cwd = mkdtempSync(join(tmpdir(), 'greenfield-'));
  const run = (command: string, ...args: string[]): string =>
    execFileSync(command, args, { cwd, env, encoding: 'utf8' });
  const greenfield = (...args: string[]): string => run(process.execPath, resolve('dist/cli.js'), ...args);
  try {
    for (const [paper, example, cells, method, ...options] of RUNS) {
      const found = CASES.find(({ scheme, name }) => scheme === paper && name === example)!;
      const problem = { ...problemOf(found, cells), method };
      writeFileSync(join(cwd, 'problem.json'), JSON.stringify(problem));
      greenfield('export', 'problem.json', '--out', 'system.petsc');
      const script = [resolve('examples/petsc-solve.py'), 'system.petsc', 'solution.petsc'];
      const log = run('mpirun', '-n', '2', '/usr/bin/python3', ...script, ...options);
      greenfield('solve', 'problem.json', '--from', 'solution.petsc', '--out', 'u.npy');

      const { values } = await solve(problem, { backend: 'cpu' });
      const theirs = readValues(join(cwd, 'u.npy'), values.length);
      const name = `${PAPERS[paper].authors.split(/\W/)[0]}, ${example}, ${method}`;
      yield { source, name, ours: Number(/(\d+) iterations on 2 processes/.exec(log)![1]) };
      const size = maxNorm(values.filter(Number.isFinite));
      yield { source, name: '  distance', limit: 1e-9, ours: distance(theirs, values) / size };
    }
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
