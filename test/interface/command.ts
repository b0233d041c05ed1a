// Runs the built command, as a user does. `npm test` builds it first.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

export const inPackage = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** A command that does not exit by itself has a null status. */
export function greenfield(args: string[], input?: string) {
  return spawnSync(process.execPath, [inPackage('dist/cli.js'), ...args], {
    input,
    encoding: 'utf8',
    timeout: 240_000,
  });
}

export function solveExample(name: string, ...flags: string[]) {
  const { status, stdout, stderr } = greenfield([
    'solve',
    inPackage(`examples/${name}.json`),
    '--json',
    ...flags,
  ]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
