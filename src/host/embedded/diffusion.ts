// The implicit part of a time step: u - tau D Lap u = b in a domain, with conditions on its boundary.
import { sequence, type Step, type Vector } from '../../kernels/backend.js';
import { boxSolve, stencil, type Axis, type BoxOperator, type End } from '../../kernels/box.js';
import { sparse, type SparseData } from '../../kernels/products.js';
import { update } from '../../kernels/vectors.js';
import { forEachOnFace } from '../box/faces.js';
import { Rows } from '../immersed/rows.js';
import type { Context } from '../method.js';
import type { Condition, Walls } from '../problem/spec.js';
import { Balances, type Balance } from './balance.js';
import type { Domain } from './domain.js';
import { nearGreen, tableAxes } from './green.js';
import { EmbeddedSolver, type EmbeddedSystem, type Stage } from './solver.js';

export interface DiffusionProblem {
  /** D, which is positive. */
  readonly diffusion: number;
  readonly tau: number;
  /** With D for beta. Data take the time as their last argument. No wall is open. */
  readonly surface?: Condition;
  readonly walls: Walls;
}

/** A stage's `solve` reads the boundary data at `time`. */
export interface DiffusionStage extends Omit<Stage, 'solve'> {
  solve(time: number, scale: number): Promise<void>;
}

export interface Diffusion {
  /**
   * b before a solve: finite, and best zero at the nodes that are not active. After it, u at the active
   * nodes, and anything at the rest.
   */
  readonly field: Vector;
  /** In space. It is 4 if that was asked for in a plain box with no flux through its walls. */
  readonly order: 2 | 4;
  readonly warnings: readonly string[];
  stage(): DiffusionStage;
  /** Sets `field` to the Dirichlet data, at the nodes that take them. */
  impose(time: number): void;
}

export const DIRECT: Omit<Stage, 'solve'> = {
  check: async () => true,
  accept: () => 0,
  reset() {},
  save: async () => new Float64Array(0),
  restore() {},
};

export function planDiffusion(context: Context, domain: Domain, problem: DiffusionProblem): Diffusion {
  const { device } = context;
  const { grid } = domain;
  const { tau, diffusion, walls } = problem;
  const balances = new Balances(domain, diffusion, problem.surface, walls);
  const { sites, fixed, warnings } = balances;
  const irregular = [...balances.rows].filter(([, row]) => !row.isRegular);
  const isSealed = walls.flat().every((wall) => wall.kind !== 'neumann' || wall.g.constant === 0);
  const isPlainBox = irregular.length === 0 && domain.cutCells.size === 0;
  const order = context.order === 4 && isPlainBox && isSealed ? 4 : 2;
  const weights = grid.spacing.map((h) => (tau * diffusion) / h ** 2);
  const box: BoxOperator = {
    axes: boxAxes(domain, balances.boxWalls),
    weights,
    shift: 1,
    mass: order === 4 ? 1 / 12 : 0,
  };

  const field = device.vector(grid.size);
  const data = device.vector(sites.length);
  const values = new Float64Array(sites.length);
  let isLoaded = false;
  const readData = (time: number): void => {
    if (isLoaded && sites.every((site) => site.field.constant !== undefined)) return;
    balances.evaluate(time, values);
    device.write(data, values);
    isLoaded = true;
  };

  const fixing = new Rows(sites.length);
  for (let node = 0; node < grid.size; node++) {
    const site =
      domain.cut.isPlain(node) && !domain.cutCells.has(node)
        ? undefined
        : fixed.get(domain.cut.original(node));
    if (site === undefined) continue;
    fixing.add(site, 1);
    fixing.end(node);
  }
  const fixRows = sparse(device, fixing.finish());
  const fix = fixRows.product(data, 0, field);

  const impose = (time: number): void => (readData(time), fix());

  let load: Step;
  if (order === 2) load = sparse(device, wallTerms(balances, tau)).product(data, 1, field);
  else {
    // Numerov's scheme: A u = M b. `lift` is zero but for the values on Dirichlet walls.
    const [source, lift] = [device.vector(grid.size), device.vector(fixed.size > 0 ? grid.size : 0)];
    const mass = { ...box, weights: weights.map(() => 0) };
    const lifts =
      fixed.size > 0 ? [fixRows.product(data, 0, lift), stencil(device, box, -1, lift, 1, field)] : [];
    load = sequence(
      update(device, 1, field, 0, source),
      stencil(device, mass, 1, source, 0, field),
      ...lifts,
    );
  }

  if (irregular.length === 0) {
    const run = sequence(load, boxSolve(device, box, field), fix);
    return {
      field,
      order,
      warnings,
      impose,
      stage: () => ({ ...DIRECT, solve: async (time) => (readData(time), run()) }),
    };
  }

  const { system, fromField, fromData } = boundarySystem(
    domain,
    balances,
    irregular,
    tau,
    Math.sqrt(Math.max(...weights)),
  );
  const inverse = ([vector]: readonly Vector[]): Step => boxSolve(device, box, vector);
  const green = nearGreen(grid, box.axes, greenTable(context, box));
  const solver = new EmbeddedSolver(
    device,
    { ...system, grid, fields: [field], inverse, green },
    context.tolerance,
  );
  const prepare = sequence(
    sparse(device, fromField).product(field, 0, solver.rightSide),
    sparse(device, fromData).product(data, 1, solver.rightSide),
    load,
  );
  return {
    field,
    order,
    warnings,
    impose,
    stage() {
      const stage = solver.stage();
      return {
        ...stage,
        async solve(time, scale) {
          readData(time);
          prepare();
          await stage.solve(scale);
          fix();
        },
      };
    },
  };
}

/** A wall that the domain does not reach may be anything; a Dirichlet one keeps the box far from singular. */
export function boxAxes({ grid, active }: Domain, walls: Walls): Axis[] {
  return grid.cells.map((cells, axis) => {
    const [lower, upper] = walls[axis].map(({ kind }, end): End => {
      let isReached = false;
      forEachOnFace(grid, axis, end * cells, (node) => (isReached ||= active[node] === 1));
      if (!isReached || kind === 'dirichlet') return 'dirichlet';
      return kind === 'periodic' ? kind : 'neumann';
    });
    return { cells, lower, upper };
  });
}

/** What the walls' data add to the right side of regular rows. */
function wallTerms({ rows, sites }: Balances, tau: number): SparseData {
  const terms = new Rows(sites.length);
  for (const [node, { isRegular, data, volume }] of rows) {
    if (!isRegular || data.length === 0) continue;
    for (const [site, weight] of data) terms.add(site, (tau * weight) / volume);
    terms.end(node);
  }
  return terms.finish();
}

function greenTable({ host }: Context, box: BoxOperator): Float64Array {
  const axes = tableAxes(box.axes);
  const table = host.vector(axes.reduce((size, { cells }) => size * (cells + 1), 1));
  // The lattice has no walls to take up the charge, so it gets a little screening instead.
  const shift = Math.max(
    box.shift,
    ...axes.map(({ cells }, a) => box.weights[a] / (cells * Math.max(...axes.map((axis) => axis.cells))) / 4),
  );
  const solve = boxSolve(host, { ...box, axes, shift }, table);
  host.view(table)[0] = 1;
  solve();
  return host.view(table).slice();
}

/** The irregular rows at a unit diagonal, and the balance of mass in each part that is small beside `reach` cells. */
function boundarySystem(
  domain: Domain,
  balances: Balances,
  irregular: readonly [number, Balance][],
  tau: number,
  reach: number,
): { system: Pick<EmbeddedSystem, 'rows' | 'gauges' | 'gain'>; fromField: SparseData; fromData: SparseData } {
  const { size, dimension, cells } = domain.grid;
  const [rows, gaugeRows, fromField, fromData] = [size, size, size, balances.sites.length].map(
    (columns) => new Rows(columns),
  );
  for (const [node, { volume, links, data, leak }] of irregular) {
    const diagonal = volume + tau * links.reduce((sum, [, weight]) => sum + weight, leak);
    rows.add(node, 1);
    for (const [other, weight] of links) rows.add(other, (-tau * weight) / diagonal);
    fromField.add(node, volume / diagonal);
    for (const [site, weight] of data) fromData.add(site, (tau * weight) / diagonal);
    for (const matrix of [rows, fromField, fromData]) matrix.end(node);
  }

  const hasArms = balances.hasArms && irregular.every(([node]) => domain.cut.isCut(node));
  const rowOf = new Map(irregular.map(([node], row) => [node, row]));
  const members: number[][] = [];
  for (const part of hasArms || reach < 2 ? [] : domain.parts()) {
    if (part.length > (4 * reach) ** dimension || part.some((node) => balances.fixed.has(node))) continue;
    const volumeOf = (node: number): number => balances.rows.get(node)?.volume ?? 1;
    const holdOf = (node: number): number => volumeOf(node) + tau * (balances.rows.get(node)?.leak ?? 0);
    const total = part.reduce((sum, node) => sum + holdOf(node), 0);
    for (const node of part) {
      gaugeRows.add(node, holdOf(node) / total);
      fromField.add(node, volumeOf(node) / total);
      for (const [site, weight] of balances.rows.get(node)?.data ?? [])
        fromData.add(site, (tau * weight) / total);
    }
    for (const matrix of [gaugeRows, fromField, fromData]) matrix.end(0);
    members.push(part.flatMap((node) => rowOf.get(node) ?? []));
  }

  const length = Math.min(reach, Math.max(...cells));
  const gauges = { rows: gaugeRows.finish(), members, weight: 1 / Math.max(1, length) };
  const inOrder = (matrix: Rows): SparseData => ({ ...matrix.finish(), targets: undefined });
  return {
    system: { rows: rows.finish(), gauges, gain: 4 * (hasArms ? 1 : Math.max(1, length)) },
    fromField: inOrder(fromField),
    fromData: inOrder(fromData),
  };
}
