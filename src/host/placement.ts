// A method's plan on one backend, with the workspaces that it lives in.
import type { Backend, HostWorkspace, Workspace } from '../kernels/backend.js';
import { GreenfieldError } from '../kernels/errors.js';
import type { Grid } from './grid.js';
import { planKfbiIfSmooth } from './kfbi/method.js';
import type { Method, MethodPlan } from './method.js';
import { METHODS } from './methods.js';
import type { Choices } from './problem/settings.js';
import type { Spec } from './problem/spec.js';

export interface Placement extends Pick<Choices, 'method' | 'reason'> {
  readonly backend: 'gpu' | 'cpu';
  readonly plan: MethodPlan;
  dispose(): void;
}

/** The largest counts in the same proportions that have at most `nodes` nodes. */
function cellsThatFit({ cells }: Grid, nodes: number): number[] {
  const longest = Math.max(...cells);
  const scaled = (count: number): number[] =>
    cells.map((n) => Math.max(2, Math.floor((n * count) / longest)));
  let [fits, fails] = [2, longest];
  while (fails - fits > 1) {
    const middle = Math.floor((fits + fails) / 2);
    if (scaled(middle).reduce((size, n) => size * (n + 1), 1) <= nodes) fits = middle;
    else fails = middle;
  }
  return scaled(fits);
}

function checkFits(grid: Grid, backends: Backend[]): void {
  const [{ kind, maxLength }] = backends.sort((a, b) => a.maxLength - b.maxLength);
  if (grid.size <= maxLength) return;
  const asked = `${grid.cells.join(' x ')} cells have ${grid.size} nodes`;
  const fit = `at most ${cellsThatFit(grid, maxLength).join(' x ')} cells fit`;
  throw new GreenfieldError('limit', `${asked}, but the ${kind} backend holds ${maxLength}; ${fit}`, 'cells');
}

/** Plans on the GPU if one is given, and else on the CPU. */
export function place(spec: Spec, choices: Choices, cpu: Backend<HostWorkspace>, gpu?: Backend): Placement {
  checkFits(spec.grid, [gpu ?? cpu, cpu]);
  const { method, immersed } = choices;
  try {
    return placeWith(immersed === 'rival' ? planKfbiIfSmooth : METHODS[method].plan, spec, choices, cpu, gpu);
  } catch (error) {
    const isRefusal = error instanceof GreenfieldError && ['resolution', 'unsupported'].includes(error.code);
    if (!isRefusal || !immersed) throw error;
    if (immersed === 'advice') {
      error.message += '; or try the method immersed';
      throw error;
    }
    // A refusal ends with its advice, which no longer applies.
    const cause = error.message.replace(/^geometry: /, '').replace(/(\. Use |; ).*/, '');
    const second = { ...choices, method: 'immersed', reason: `not for kfbi: ${cause}` };
    return placeWith(METHODS.immersed.plan, spec, second, cpu, gpu);
  }
}

/** A plan that fails leaves nothing behind. */
function placeWith(
  planner: Method,
  spec: Spec,
  { method, reason, order, tolerance }: Choices,
  cpu: Backend<HostWorkspace>,
  gpu?: Backend,
): Placement {
  const host = cpu.workspace();
  let device: Workspace | undefined;
  const dispose = (): void => {
    device?.dispose();
    host.dispose();
  };
  try {
    device = gpu?.workspace();
    const plan = planner(spec, { device: device ?? host, host, order, tolerance });
    return { method, reason, backend: (gpu ?? cpu).kind, plan, dispose };
  } catch (error) {
    dispose();
    if (!(error instanceof GreenfieldError && error.code === 'limit') || error.field) throw error;
    throw new GreenfieldError(
      'limit',
      `${spec.grid.cells.join(' x ')} are too many: ${error.message}`,
      'cells',
    );
  }
}
