// The command line's flags. Their values are checked by the library, like those of any other caller.
import { parseArgs } from 'node:util';
import { expected, refuse } from '../problem/check.js';
import { closest } from '../suggest.js';

export const USAGE = `Usage: greenfield solve problem.json [flags]

Solves -div(beta grad u) + kappa u = f, as the file describes it. The file - is standard input.

  -o, --out FILE     write the solution, as .npy (float64) or .png; may be repeated
  --backend B        auto (default), gpu or cpu; gpu never falls back
  --method M         auto (default), kfbi or box
  --order N          order of convergence, 2 or 4 (default)
  --cells N          cells along every axis, or along each: 256,128
  --tolerance T      algebraic error relative to the solution (default 1e-10)
  --threads N        CPU threads (default: one per core, up to 8)
  --json             print the summary as one JSON object
  -h, --help         print this text
  -v, --version      print the version

Flags win over the file. Exit status: 0 done, 1 could not solve, 2 bad input.`;

const FLAGS = {
  out: { type: 'string', short: 'o', multiple: true },
  backend: { type: 'string' },
  method: { type: 'string' },
  order: { type: 'string' },
  cells: { type: 'string' },
  tolerance: { type: 'string' },
  threads: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

export interface Flags {
  readonly out?: string[];
  readonly backend?: string;
  readonly method?: string;
  readonly order?: number;
  readonly cells?: number | number[];
  readonly tolerance?: number;
  readonly threads?: number;
  readonly json?: boolean;
  readonly help?: boolean;
  readonly version?: boolean;
}

/** The faults that strict parsing finds, in words that help. */
function checkSpelling(args: string[]): void {
  for (const token of parseArgs({ args, options: FLAGS, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(FLAGS, name)) {
      const match = closest(name, Object.keys(FLAGS));
      refuse(rawName, `unknown flag; ${match ? `did you mean --${match}?` : 'see --help'}`);
    }
    if (FLAGS[name as keyof typeof FLAGS].type === 'boolean') {
      if (value !== undefined) refuse(rawName, 'takes no value');
    } else if (!value) refuse(rawName, 'needs a value');
    else if (!inlineValue && value.startsWith('-'))
      refuse(rawName, /^-[\d.]/.test(value) ? `must be positive, not ${value}` : 'needs a value');
  }
}

function toNumber(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined;
  return text.trim() === '' || Number.isNaN(Number(text)) ? expected(flag, 'a number', text) : Number(text);
}

function toCells(text: string | undefined): Flags['cells'] {
  if (text === undefined) return undefined;
  if (!/^\d+([,x]\d+)*$/.test(text))
    expected('--cells', 'a count such as 256, or counts such as 256,128', text);
  const counts = text.split(/[,x]/).map(Number);
  return counts.length === 1 ? counts[0] : counts;
}

export function parseCommandLine(args: string[]): { flags: Flags; operands: string[] } {
  checkSpelling(args);
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  const flags = {
    ...values,
    order: toNumber(values.order, '--order'),
    cells: toCells(values.cells),
    tolerance: toNumber(values.tolerance, '--tolerance'),
    threads: toNumber(values.threads, '--threads'),
  };
  return { flags, operands: positionals };
}
