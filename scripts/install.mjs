// Installs the dependencies, unless node_modules already matches the lock file.
import { existsSync, readFileSync } from 'node:fs';
import { run } from './shell.mjs';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function isInstalled([path, { version, optional }]) {
  const manifest = `${path}/package.json`;
  return existsSync(manifest) ? readJson(manifest).version === version : optional;
}

const packages = Object.entries(readJson('package-lock.json').packages).filter(([path]) => path !== '');

if (!packages.every(isInstalled)) {
  console.error('Installing dependencies...');
  // `npm ci` starts by deleting node_modules, which something else may be using.
  const command = existsSync('node_modules') ? ['install', '--no-save'] : ['ci'];
  run('npm', ...command, '--include=dev', '--no-audit', '--no-fund', '--loglevel=error');
}
