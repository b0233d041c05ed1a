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

export function checkFits(grid: Grid, backends: Backend[]): void {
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
  const attempt = (planner: Method, changes?: Partial<Choices>): Placement | GreenfieldError => {
    try {
      return placeWith(planner, spec, { ...choices, ...changes }, cpu, gpu);
    } catch (error) {
      if (error instanceof GreenfieldError && ['resolution', 'unsupported'].includes(error.code))
        return error;
      throw error;
    }
  };

  const first = attempt(immersed === 'rival' ? planKfbiIfSmooth : METHODS[method].plan);
  if (!(first instanceof GreenfieldError)) return first;
  if (immersed === 'advice') first.message += '; or try the method immersed';
  if (!immersed || immersed === 'advice') throw first;

  const second = attempt(METHODS.immersed.plan, {
    method: 'immersed',
    reason: `not for kfbi: ${causeOf(first)}`,
  });
  if (!(second instanceof GreenfieldError)) return second;
  // A shape that was passed on for its corners alone is still within the reach of kfbi.
  const third =
    immersed === 'rival' && attempt(METHODS.kfbi.plan, { reason: `not for immersed: ${causeOf(second)}` });
  if (third && !(third instanceof GreenfieldError)) return third;
  throw second;
}

/** A refusal without the advice that it ends with. */
function causeOf({ message }: GreenfieldError): string {
  return message.replace(/^geometry: /, '').replace(/(\. Use |; ).*/, '');
}

function placeWith(
  planner: Method,
  spec: Spec,
  { method, reason, order, tolerance, assemblesOnly }: Choices,
  cpu: Backend<HostWorkspace>,
  gpu?: Backend,
): Placement {
  const planned = inWorkspaces(spec.grid, cpu, gpu, (device, host) =>
    planner(spec, { device, host, order, tolerance, assemblesOnly }),
  );
  return { method, reason, backend: (gpu ?? cpu).kind, ...planned };
}

/** Makes a plan in workspaces of its own. A plan that fails leaves nothing behind. */
export function inWorkspaces<Plan>(
  grid: Grid,
  cpu: Backend<HostWorkspace>,
  gpu: Backend | undefined,
  make: (device: Workspace, host: HostWorkspace) => Plan,
): { plan: Plan; dispose(): void } {
  const host = cpu.workspace();
  let device: Workspace | undefined;
  const dispose = (): void => {
    device?.dispose();
    host.dispose();
  };
  try {
    device = gpu?.workspace();
    return { plan: make(device ?? host, host), dispose };
  } catch (error) {
    dispose();
    if (!(error instanceof GreenfieldError && error.code === 'limit') || error.field) throw error;
    throw new GreenfieldError('limit', `${grid.cells.join(' x ')} are too many: ${error.message}`, 'cells');
  }
}
