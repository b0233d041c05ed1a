// Compiles the WASM kernels, and then src/ into dist/.
import { chmodSync, rmSync } from 'node:fs';
import { run } from './shell.mjs';

console.error('Building...');
run(process.execPath, 'scripts/build-wasm.mjs');
rmSync('dist', { recursive: true, force: true });
run(process.execPath, 'node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json');
chmodSync('dist/cli.js', 0o755);
