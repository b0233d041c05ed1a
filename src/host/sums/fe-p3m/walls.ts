// The harmonic function with given values on the walls, which a grounded sum lacks.
import type { Backend, HostWorkspace } from '../../../kernels/backend.js';
import { GreenfieldError } from '../../../kernels/errors.js';
import { nodeCount, nodePosition } from '../../elements/axis.js';
import type { ElementBox } from '../../elements/box.js';
import { TensorProducts } from '../../elements/tensor.js';
import type { SumSpec } from '../spec.js';

export type WallValues = (x: number, y: number, z: number) => number;

/** Its values at the nodes. They are found once and in f64, for a large constant would drown the gradient. */
export function wallField(
  host: Backend<HostWorkspace>,
  ends: SumSpec['box'],
  box: ElementBox,
  dirichlet: WallValues,
): Float64Array {
  const [xs, ys, zs] = box.axes.map((axis, a) =>
    Array.from({ length: nodeCount(axis) }, (_, node) => {
      const share = nodePosition(axis, node) / (axis.cells * axis.spacing);
      return (1 - share) * ends[a][0] + share * ends[a][1];
    }),
  );
  const workspace = host.workspace();
  try {
    const field = workspace.vector(box.size);
    const values = new Float64Array(box.size);
    for (const [k, z] of zs.entries())
      for (const [j, y] of ys.entries()) {
        const onWall = j % (ys.length - 1) === 0 || k % (zs.length - 1) === 0;
        for (let i = 0; i < xs.length; i += onWall ? 1 : xs.length - 1) {
          const value = dirichlet(xs[i], y, z);
          if (!Number.isFinite(value))
            throw new GreenfieldError('input', `is ${value} at (${xs[i]}, ${y}, ${z})`, 'dirichlet');
          values[i + xs.length * (j + ys.length * k)] = value;
        }
      }
    workspace.write(field, values);
    box.extend(new TensorProducts(workspace, box.size), field)();
    values.set(workspace.view(field));
    return values;
  } finally {
    workspace.dispose();
  }
}
