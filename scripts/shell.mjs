// What the set-up scripts share. They run before anything is installed, so they use only Node itself.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Runs a command in the package's root, and exits if it fails. */
export function run(command, ...args) {
  // On Windows, npm is a batch file.
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error } = spawnSync(command, args, { stdio: 'inherit', shell });
  if (status === 0) return;
  console.error(`Failed: ${[command, ...args].join(' ')}${error ? ` (${error.message})` : ''}`);
  process.exit(status ?? 1);
}

/** Installs Debian packages. Returns false where there is no apt-get. */
export function aptInstall(...packages) {
  if (!existsSync('/usr/bin/apt-get')) return false;
  console.error(`Installing ${packages.join(', ')}...`);
  const asRoot = process.getuid() === 0 ? [] : ['sudo'];
  const aptGet = [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '--quiet', '--yes'];
  run(...aptGet, 'update');
  run(...aptGet, 'install', '--no-install-recommends', ...packages);
  return true;
}
