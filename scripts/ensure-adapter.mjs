// Makes sure of a WebGPU adapter for the tests. Debian's chromium brings a software one, SwiftShader.
import { spawnSync } from 'node:child_process';

import { aptInstall } from './shell.mjs';

const PROBE = `
  import { createEngine } from './dist/index.js';
  const engine = await createEngine({ backend: 'gpu', threads: 1 });
  console.log(engine.description);
  engine.dispose();
`;

/** In a process of its own, since Vulkan looks for drivers only once. */
const probe = () =>
  spawnSync(process.execPath, ['--input-type=module', '--eval', PROBE], { encoding: 'utf8' });

let result = probe();
// Dawn uses the system's Vulkan loader, on which chromium does not depend.
if (result.status !== 0 && aptInstall('chromium', 'libvulkan1')) result = probe();
if (result.status !== 0) {
  console.error(`${result.stderr}\nThe tests need a WebGPU adapter: a GPU, or the SwiftShader of Chromium.`);
  process.exit(1);
}
console.error(`WebGPU adapter: ${result.stdout.trim()}`);
