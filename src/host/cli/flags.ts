// The command line's flags. Their values are checked by the library, like those of any other caller.
import { parseArgs } from 'node:util';
import { parseNumber } from '../formats/text.js';
import { expected, refuse } from '../problem/check.js';
import { closest } from '../suggest.js';

export const USAGE = `Usage: greenfield solve problem.json [flags]
       greenfield simulate model.json [flags]
       greenfield export problem.json --out system.petsc [flags]
       greenfield sum charges.pqr [flags]

solve: -div(beta grad u) + kappa u = f, as the file describes it.

  -o, --out FILE     write the solution, as .npy (float64) or .png; may be repeated
  --method M         auto (default), box, kfbi or immersed; or a published scheme:
                     cisternino-weynans, oevermann-klein, wang-shi, cao, imib or direct-iim
  --order N          order of convergence, 2 or 4 (default); the published schemes have 2
  --cells N          cells along every axis, or along each: 256,128
  --tolerance T      algebraic error relative to the solution (default 1e-10)
  --from FILE        read the solution of the exported system, as .petsc or .mtx

simulate: run a model in time. Ctrl-C stops after the present step, and leaves a checkpoint.

  -o, --out FILE     write a field at the end, as .npy or .png; may be repeated
  --field NAME       the field of --out and --frames (default: the first)
  --frames FILE      write numbered frames: u.png gives u-00000.png, ...; also .npy
  --every T          simulated time between frames (default: every step)
  --traces FILE      write probes and totals at every step, as .csv
  --checkpoint FILE  write a checkpoint now and then, and at the end
  --checkpoint-every S   seconds between checkpoints (default 60)
  --resume FILE      go on from a checkpoint; the model file may be left out
  --end T            the end time
  --order N, --cells N, --tolerance T   as above; the tolerance is 1e-7, and 1e-5 on the GPU

export: write the linear system, for another program to solve.

  -o, --out FILE     .petsc (matrix, then right side), or .mtx (right side in NAME_b.mtx)
  --method M, --order N, --cells N   as above; here auto is immersed

sum: the potential, gradient and energy of charges, from PQR or from rows of x y [z] q.
The kernel is 1/(4 pi r) in 3D, and -log(r)/(2 pi) in 2D.

  -o, --out FILE     write the potential as .npy, or all as .csv; may be repeated
  --walls W          open (default), periodic or grounded
  --box B            edges from the origin, 20 or 20,20,30; or ends, -1:1 or -1:1,0:3
  --kappa K          screen the kernel by exp(-sqrt(K) r)
  --targets FILE     evaluate at these points, not at the charges
  --method M         auto (default), ewald, or fe-p3m with --degree N and --elements N
  --tolerance T      relative error (default 1e-6, and 1e-5 on the GPU)

solve, simulate and sum:

  --backend B        auto (default), gpu or cpu; gpu never falls back
  --threads N        CPU threads (default: one per core, up to 8)

All:

  --json             print the summary as one JSON object
  -h, --help         print this text
  -v, --version      print the version

The file - is standard input. Flags win over the file.
Exit status: 0 done, 1 could not solve, 2 bad input, 130 interrupted.`;

const FLAGS = {
  out: { type: 'string', short: 'o', multiple: true },
  from: { type: 'string' },
  field: { type: 'string' },
  frames: { type: 'string' },
  every: { type: 'string' },
  traces: { type: 'string' },
  checkpoint: { type: 'string' },
  'checkpoint-every': { type: 'string' },
  resume: { type: 'string' },
  end: { type: 'string' },
  backend: { type: 'string' },
  method: { type: 'string' },
  order: { type: 'string' },
  cells: { type: 'string' },
  walls: { type: 'string' },
  box: { type: 'string' },
  kappa: { type: 'string' },
  targets: { type: 'string' },
  degree: { type: 'string' },
  elements: { type: 'string' },
  tolerance: { type: 'string' },
  threads: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const SOLVING = ['backend', 'threads', 'tolerance'] as const;
const RECORDING = ['field', 'frames', 'every', 'traces', 'checkpoint', 'checkpoint-every'] as const;

/** The flags that not every command takes. */
const OWN_FLAGS: Record<Command, readonly (keyof Flags)[]> = {
  solve: [...SOLVING, 'order', 'cells', 'from'],
  simulate: [...SOLVING, ...RECORDING, 'order', 'cells', 'resume', 'end'],
  export: ['order', 'cells'],
  sum: [...SOLVING, 'walls', 'box', 'kappa', 'targets', 'degree', 'elements'],
};

export type Command = 'solve' | 'simulate' | 'export' | 'sum';

export interface Flags {
  readonly out?: string[];
  readonly from?: string;
  readonly field?: string;
  readonly frames?: string;
  readonly every?: number;
  readonly traces?: string;
  readonly checkpoint?: string;
  readonly 'checkpoint-every'?: number;
  readonly resume?: string;
  readonly end?: number;
  readonly backend?: string;
  readonly method?: string;
  readonly order?: number;
  readonly cells?: number | number[];
  readonly walls?: string;
  /** One interval for all axes, or one for each. */
  readonly box?: number[][];
  readonly kappa?: number;
  readonly targets?: string;
  readonly degree?: number;
  readonly elements?: number | number[];
  readonly tolerance?: number;
  readonly threads?: number;
  readonly json?: boolean;
  readonly help?: boolean;
  readonly version?: boolean;
}

/** The faults that strict parsing finds, in words that help. Joins each flag to its value. */
function checkSpelling(args: string[]): string[] {
  return parseArgs({ args, options: FLAGS, strict: false, tokens: true }).tokens.map((token) => {
    if (token.kind !== 'option') return token.kind === 'positional' ? token.value : '--';
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(FLAGS, name)) {
      const match = closest(name, Object.keys(FLAGS));
      refuse(rawName, `unknown flag; ${match ? `did you mean --${match}?` : 'see --help'}`);
    }
    if (FLAGS[name as keyof typeof FLAGS].type === 'boolean') {
      if (value !== undefined) refuse(rawName, 'takes no value');
    } else if (!value) refuse(rawName, 'needs a value');
    else if (!inlineValue && /^-[\d.]/.test(value)) {
      if (name !== 'box') refuse(rawName, `must be positive, not ${value}`);
    } else if (!inlineValue && /^-./.test(value)) refuse(rawName, 'needs a value');
    return value === undefined ? `--${name}` : `--${name}=${value}`;
  });
}

function toNumber(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined;
  return text.trim() === '' || Number.isNaN(Number(text)) ? expected(flag, 'a number', text) : Number(text);
}

function toCounts(text: string | undefined, flag: string): number | number[] | undefined {
  if (text === undefined) return undefined;
  if (!/^\d+([,x]\d+)*$/.test(text)) expected(flag, 'a count such as 256, or counts such as 256,128', text);
  const counts = text.split(/[,x]/).map(Number);
  return counts.length === 1 ? counts[0] : counts;
}

function toBox(text: string | undefined): Flags['box'] {
  return text?.split(/[,x]/).map((axis) => {
    const ends = axis.split(':').map((end) => parseNumber(end.trim()) ?? NaN);
    if (ends.length > 2 || ends.some(Number.isNaN))
      expected('--box', 'edges such as 20 or 20,20,30, or ends such as -1:1,0:3', text);
    return ends.length === 1 ? [0, ends[0]] : ends;
  });
}

/** Refuses the flags of other commands. */
export function checkFlagsOf(command: Command, flags: Flags): void {
  for (const [owner, names] of Object.entries(OWN_FLAGS))
    for (const name of names)
      if (flags[name] !== undefined && !OWN_FLAGS[command].includes(name))
        refuse(`--${name}`, `is a flag of ${owner}, not of ${command}`);
}

export function parseCommandLine(args: string[]): { flags: Flags; operands: string[] } {
  const { values, positionals } = parseArgs({
    args: checkSpelling(args),
    options: FLAGS,
    allowPositionals: true,
  });
  const flags = {
    ...values,
    every: toNumber(values.every, '--every'),
    'checkpoint-every': toNumber(values['checkpoint-every'], '--checkpoint-every'),
    end: toNumber(values.end, '--end'),
    order: toNumber(values.order, '--order'),
    cells: toCounts(values.cells, '--cells'),
    box: toBox(values.box),
    kappa: toNumber(values.kappa, '--kappa'),
    degree: toNumber(values.degree, '--degree'),
    elements: toCounts(values.elements, '--elements'),
    tolerance: toNumber(values.tolerance, '--tolerance'),
    threads: toNumber(values.threads, '--threads'),
  };
  return { flags, operands: positionals };
}
