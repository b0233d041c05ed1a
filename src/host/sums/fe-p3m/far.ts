// The potential of all screens on the mesh, less that of the screens in each element's near zone. What is
// left is smooth within an element but jumps between them, so every element keeps its own p + 1 nodes.
import { sequence, type Workspace } from '../../../kernels/backend.js';
import { nodeCount } from '../../elements/axis.js';
import type { ElementBox } from '../../elements/box.js';
import { DenseMatrix } from '../../elements/matrix.js';
import { TensorProducts } from '../../elements/tensor.js';
import { rangeOf } from '../../range.js';
import type { Halo } from './points.js';
import { REACH, type Screen } from './screen.js';
import { nearTerms } from './tables.js';
import { spread } from './transfer.js';

/** Its result lasts until the next call. */
export type FarField = (halo: Halo) => Promise<Float64Array>;

export function planFarField(workspace: Workspace, screen: Screen, box: ElementBox): FarField {
  const { axes } = box;
  const p = screen.potential.degree;
  const before = axes.map(({ cells }) => screen.loads(cells, REACH));
  const after = axes.map((axis) =>
    DenseMatrix.of((p + 1) * axis.cells, nodeCount(axis), (slot, node) =>
      Number(node === slot - Math.floor(slot / (p + 1))),
    ),
  );
  const volume = (length: (axis: number) => number): number => length(0) * length(1) * length(2);
  const strengths = workspace.vector(volume((a) => before[a].columns));
  const field = workspace.vector(volume((a) => after[a].rows));
  const products = new TensorProducts(
    workspace,
    volume((a) => Math.max(before[a].columns, after[a].rows)),
  );
  const run = sequence(
    box.solve(products, strengths, field, { before, after }),
    ...nearTerms(screen, axes).map((factors) => products.product(factors, strengths, 1, field)),
  );

  const [input, output] = [strengths, field].map(({ length }) => new Float64Array(length));
  return async (halo) => {
    // The unit keeps f32 in range, whatever the user's units are.
    const unit = Math.max(...rangeOf(halo.charges).map(Math.abs).filter(Number.isFinite), 0) || 1;
    spread(screen, halo, input);
    workspace.write(strengths, input, 1 / unit);
    run();
    await workspace.read(field, output, unit);
    return output;
  };
}
