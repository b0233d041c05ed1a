// The solver for grid systems. With M the V-cycle, the device iterates on M S e = M r, whose residual is
// close to the error itself. The host forms r anew in f64 for each round.
import { sequence } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { update } from '../../kernels/vectors.js';
import { Krylov } from '../linear/krylov.js';
import { maxNorm } from '../linear/norms.js';
import type { Context } from '../method.js';
import { planOperators, scaledStencil } from './operators.js';
import { planResidual } from './residual.js';
import type { GridSystem, SystemSolver } from './system.js';

/** The most that a round is asked to reduce the error by, in units of the device's epsilon. */
const NOISE = 1e3;
/** An error that no round can lower is round-off, if it is below this. */
const FLOOR = 1e-12;
/** Rounds in a row that may fail to halve the error. */
const STALLS = 3;

function isHomogeneous(b: Float64Array, x: Float64Array, scales: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) if ((scales[i] === 0 ? x[i] : b[i]) !== 0) return false;
  return true;
}

export function planSystem(context: Context, system: GridSystem): SystemSolver {
  const { host, device, tolerance } = context;
  const operators = planOperators(device, system);
  const { scales, precondition } = operators;
  const stencil = device === host ? operators.stencil : scaledStencil(host, system, scales);
  const residual = device === host ? operators.b : host.vector(system.size);
  const findResidual = planResidual(host, system, { scales, stencil }, residual);

  const krylov = new Krylov(device, system.size);
  const { space, solution: correction } = krylov;
  const start = sequence(precondition, update(device, 1, operators.x, 0, space.residual));
  const apply = sequence(
    operators.product(space.direction, operators.b),
    precondition,
    update(device, 1, operators.x, 0, space.image),
  );

  return {
    async solve(b, x, report) {
      if (isHomogeneous(b, x, scales)) {
        x.fill(0);
        return 0;
      }
      krylov.iterations = 0;
      let best = Infinity;
      for (let stalls = 0; ;) {
        findResidual(b, x);
        const unit = maxNorm(host.view(residual));
        if (unit === 0) return krylov.iterations;
        if (!Number.isFinite(unit)) throw new GreenfieldError('convergence', 'the solution overflowed');
        device.write(operators.b, host.view(residual), 1 / unit);
        start();
        await device.read(space.residual, correction);

        // S has unit rows, so the error is at least the residual, whatever the cycle makes of it.
        const distance = unit * Math.max(krylov.inverseNorm * maxNorm(correction), 1);
        const size = maxNorm(x);
        const error = distance / size;
        if (error <= tolerance) return krylov.iterations;
        stalls = distance < best / 2 ? 0 : stalls + 1;
        best = Math.min(best, distance);
        if (stalls > 0 && error <= FLOOR) return krylov.iterations;
        if (stalls === STALLS)
          throw new GreenfieldError(
            'convergence',
            `the ${device.kind} backend reached ${Math.min(error, 1).toExponential(0)} on this problem, not ${tolerance}`,
            'tolerance',
          );

        const before = Math.min(error, 1);
        const reduction = Math.max(tolerance / before / 2, NOISE * device.epsilon);
        krylov.forget();
        await krylov.solve(apply, reduction, 0, (left) => report(krylov.iterations, before * left));
        for (let i = 0; i < x.length; i++) x[i] += unit * correction[i];
      }
    },
  };
}
