// A method's plan on one backend, with the workspaces that it lives in.
import type { Backend, HostWorkspace, Workspace } from '../kernels/backend.js';
import { GreenfieldError } from '../kernels/errors.js';
import { planBox } from './box/method.js';
import type { Grid } from './grid.js';
import { planKfbi } from './kfbi/method.js';
import type { Method, MethodPlan } from './method.js';
import type { Choices } from './problem/settings.js';
import type { Spec } from './problem/spec.js';

export interface Placement {
  readonly backend: 'gpu' | 'cpu';
  readonly plan: MethodPlan;
  dispose(): void;
}

const METHODS: Record<Choices['method'], Method> = { box: planBox, kfbi: planKfbi };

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

/** Plans on the GPU if one is given, and else on the CPU. A plan that fails leaves nothing behind. */
export function place(spec: Spec, choices: Choices, cpu: Backend<HostWorkspace>, gpu?: Backend): Placement {
  checkFits(spec.grid, [gpu ?? cpu, cpu]);
  const host = cpu.workspace();
  let device: Workspace | undefined;
  const dispose = (): void => {
    device?.dispose();
    host.dispose();
  };
  try {
    device = gpu?.workspace();
    const { method, order, tolerance } = choices;
    const plan = METHODS[method](spec, { device: device ?? host, host, order, tolerance });
    return { backend: (gpu ?? cpu).kind, plan, dispose };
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
