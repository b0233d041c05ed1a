import type { Workspace } from '../../src/kernels/backend.js';
import { boxSolve, stencil } from '../../src/kernels/box.js';
import { blocks, sparse } from '../../src/kernels/products.js';
import { transform } from '../../src/kernels/transform.js';
import { clear, krylovSpace, update } from '../../src/kernels/vectors.js';
import { operator } from '../kernels/checks.js';
import { get, put, random } from '../kernels/helpers.js';
import { linesOf, nodeCount } from '../kernels/oracles.js';

const BOXES = ['DD400 DD400', 'NN300 DN298', 'PP331 PP300', 'DD48 DD48 DD48', 'ND45 PP52 NN50'];
const SIZE = 200_001;

/** Runs every kernel at a size that threads share. Returns the bytes of the results. */
export async function runEveryKernel(workspace: Workspace): Promise<Buffer[]> {
  const results = [];
  for (const text of BOXES) {
    for (const mass of [0, 1 / 12]) {
      const box = operator(text, 0, mass);
      const field = put(workspace, random(nodeCount(box.axes)));
      const product = workspace.vector(field.length);
      boxSolve(workspace, box, field)();
      stencil(workspace, box, 0.5, field, 0, product)();
      box.axes.forEach((_, d) => transform(workspace, linesOf(box.axes, d), 'forward', product)());
      results.push(field, product);
    }
  }

  const space = krylovSpace(workspace, SIZE, 4);
  const columns = Int32Array.from(random(3 * SIZE), (r) => Math.floor(Math.abs(r) * (SIZE - 1)));
  const starts = (step: number) => Int32Array.from({ length: SIZE / step + 1 }, (_, i) => i * step);
  const values = random(3 * SIZE, 2);
  const gathered = sparse(workspace, { starts: starts(1).map((row) => 3 * row), columns, values });
  const dense = blocks(workspace, { width: 3, starts: starts(3), columns, values: put(workspace, values) });
  workspace.write(space.residual, random(SIZE, 3), 0.3);
  space.project(0);
  for (let count = 0; count < 4; count++) {
    clear(workspace, space.image)();
    update(workspace, 3, space.direction, 1, space.image)();
    for (const matrix of [gathered, dense]) matrix.product(space.direction, 1, space.image)();
    space.extend(count);
  }
  results.push(space.solution, space.log);
  return Promise.all(results.map(async (vector) => Buffer.from((await get(workspace, vector)).buffer)));
}

/** The indices of the results that differ in any bit. */
export const differences = (actual: Buffer[], expected: Buffer[]) =>
  expected.flatMap((bytes, i) => (bytes.equals(actual[i]) ? [] : [i]));
