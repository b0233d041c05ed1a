// The solver for grid systems. With M the V-cycle, the device iterates on M S e = M r, whose residual is
// close to the error itself. The host forms r anew in f64 for each round.
import { sequence } from '../../kernels/backend.js';
import { update } from '../../kernels/vectors.js';
import { maxNorm } from '../linear/norms.js';
import { refine, type Round } from '../linear/refine.js';
import type { Context } from '../method.js';
import { planOperators, scaledStencil } from './operators.js';
import { planResidual } from './residual.js';
import { Search } from './search.js';
import type { GridSystem, SystemSolver } from './system.js';

/** Changes that no longer shrink are round-off, if they are below this part of the solution. */
const FLOOR = 1e-12;
/** No round is trusted to leave less of its change than this, so a true residual has the last word. */
const UNCHECKED = 0.4;

function isHomogeneous(b: Float64Array, x: Float64Array, scales: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) if ((scales[i] === 0 ? x[i] : b[i]) !== 0) return false;
  return true;
}

export function planSystem(context: Context, system: GridSystem): SystemSolver {
  const { host, device } = context;
  const operators = planOperators(device, system);
  const { scales, precondition } = operators;
  const stencil = device === host ? operators.stencil : scaledStencil(host, system, scales);
  const residual = device === host ? operators.b : host.vector(system.size);
  const findResidual = planResidual(host, system, { scales, stencil }, residual);

  const search = new Search(device, system.size);
  const { space, solution: correction } = search;
  const start = sequence(precondition, update(device, 1, operators.x, 0, space.residual));
  const apply = sequence(
    operators.product(space.direction, operators.b),
    precondition,
    update(device, 1, operators.x, 0, space.image),
  );

  return {
    async solve(b, x, report, tolerance = context.tolerance) {
      search.reset();
      if (isHomogeneous(b, x, scales)) x.fill(0);
      let size = maxNorm(x);
      let previous = Infinity;
      await refine({ device, tolerance }, async (): Promise<Round> => {
        findResidual(b, x);
        const unit = maxNorm(host.view(residual));
        if (unit === 0 || !Number.isFinite(unit)) return { change: unit, size, leftover: 0 };
        device.write(operators.b, host.view(residual), 1 / unit);
        start();
        const progress = (error: number): void => report(search.iterations, error);
        const error = unit * (await search.run(apply, tolerance / 2, size / unit, progress));
        for (let i = 0; i < x.length; i++) x[i] += unit * correction[i];
        size = maxNorm(x);

        // S has rows of unit norm, so the error was about the residual at least, whatever the cycle says.
        const change = Math.max(unit * maxNorm(correction), error, unit / 2);
        const leftover = Math.max(error / change, UNCHECKED);
        const settled = change > previous / 2 && Math.max(change, previous) < FLOOR * size;
        previous = change;
        return { change: settled ? 0 : change, size, leftover };
      });
      return search.iterations;
    },
  };
}
