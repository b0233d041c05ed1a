// The `greenfield` command: picks the subcommand, and turns errors into an exit status.
import { readFile } from 'node:fs/promises';
import { GreenfieldError } from '../../kernels/errors.js';
import { suggest } from '../suggest.js';
import { checkFlagsOf, parseCommandLine, USAGE } from './flags.js';

const DONE = 0;
const COULD_NOT_SOLVE = 1;
const BAD_INPUT = 2;

async function version(): Promise<string> {
  const manifest = await readFile(new URL('../../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

async function run(args: string[]): Promise<void> {
  const { flags, operands } = parseCommandLine(args);
  const [command, ...files] = operands;
  if (flags.help || command === 'help') return console.log(USAGE);
  if (flags.version) return console.log(await version());
  if (command === undefined) throw new GreenfieldError('input', `no command given\n\n${USAGE}`);
  if (command !== 'solve' && command !== 'sum')
    throw new GreenfieldError('input', `unknown command "${command}"; ${suggest(command, ['solve', 'sum'])}`);
  const operand = command === 'solve' ? 'problem file' : 'file of charges';
  if (files.length !== 1)
    throw new GreenfieldError(
      'input',
      `${command} takes one ${operand}, but got ${files.length}; see --help`,
    );
  checkFlagsOf(command, flags);
  if (command === 'solve') await (await import('./solve.js')).solveFile(files[0], flags);
  else await (await import('./sum.js')).sumFile(files[0], flags);
}

/** Returns the exit status. */
export async function main(args: string[]): Promise<number> {
  try {
    await run(args);
    return DONE;
  } catch (error) {
    // Anything else is a fault of ours, and its stack is worth showing.
    const foreseen = error instanceof GreenfieldError;
    console.error('error:', foreseen ? error.message : error);
    return foreseen && error.code === 'input' ? BAD_INPUT : COULD_NOT_SOLVE;
  }
}
