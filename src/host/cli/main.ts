// The `greenfield` command: picks the subcommand, and turns errors into an exit status.
import { readFile } from 'node:fs/promises';
import { GreenfieldError } from '../../kernels/errors.js';
import { suggest } from '../suggest.js';
import { checkFlagsOf, parseCommandLine, USAGE, type Command, type Flags } from './flags.js';

const DONE = 0;
const COULD_NOT_SOLVE = 1;
const BAD_INPUT = 2;

interface Subcommand {
  readonly operand: string;
  /** It may return an exit status. */
  load(): Promise<(path: string, flags: Flags) => Promise<number | void>>;
}

const COMMANDS: Record<Command, Subcommand> = {
  solve: { operand: 'problem file', load: async () => (await import('./solve.js')).solveFile },
  simulate: { operand: 'model file', load: async () => (await import('./simulate.js')).simulateFile },
  export: { operand: 'problem file', load: async () => (await import('./export.js')).exportFile },
  sum: { operand: 'file of charges', load: async () => (await import('./sum.js')).sumFile },
};

const isCommand = (word: string): word is Command => Object.hasOwn(COMMANDS, word);

async function version(): Promise<string> {
  const manifest = await readFile(new URL('../../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

async function run(args: string[]): Promise<number | void> {
  const { flags, operands } = parseCommandLine(args);
  const [command, ...files] = operands;
  if (flags.help || command === 'help') return console.log(USAGE);
  if (flags.version) return console.log(await version());
  if (command === undefined) throw new GreenfieldError('input', `no command given\n\n${USAGE}`);
  if (!isCommand(command))
    throw new GreenfieldError(
      'input',
      `unknown command "${command}"; ${suggest(command, Object.keys(COMMANDS))}`,
    );
  const { operand, load } = COMMANDS[command];
  // A checkpoint holds its model file.
  if (files.length !== 1 && !(files.length === 0 && flags.resume))
    throw new GreenfieldError(
      'input',
      `${command} takes one ${operand}, but got ${files.length}; see --help`,
    );
  checkFlagsOf(command, flags);
  const perform = await load();
  return perform(files[0], flags);
}

/** Returns the exit status. */
export async function main(args: string[]): Promise<number> {
  try {
    return (await run(args)) ?? DONE;
  } catch (error) {
    // Anything else is a fault of ours, and its stack is worth showing.
    const foreseen = error instanceof GreenfieldError;
    console.error('error:', foreseen ? error.message : error);
    return foreseen && error.code === 'input' ? BAD_INPUT : COULD_NOT_SOLVE;
  }
}
