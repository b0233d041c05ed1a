// The two linear problems of the tissue. With A = -tau div(Di grad) and B = -tau div(De grad), they are
//
//   w + A (w + phi) = r,   A w + (A + B) phi = s      for a backward Euler step, and
//   (A + B) phi = s - A V                             for the potential of a given V.
//
// Both leave a constant in phi free on each connected part.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { boxSolve, stencil, type Axis } from '../../../kernels/box.js';
import { sparse } from '../../../kernels/products.js';
import type { Balance } from '../../embedded/balance.js';
import { DIRECT } from '../../embedded/diffusion.js';
import { nearGreen, tableAxes } from '../../embedded/green.js';
import type { Green } from '../../embedded/schwarz.js';
import { EmbeddedSolver, type EmbeddedSystem, type Stage } from '../../embedded/solver.js';
import { Rows } from '../../immersed/rows.js';
import type { Context } from '../../method.js';
import type { Layout } from './layout.js';
import { coupledInverse, type Weights } from './modes.js';

export interface Conduction {
  /**
   * Before a solve: the right sides, times the cell's volume at the irregular nodes, and zero at those that
   * are not active. After it: the solution, with phi last.
   */
  readonly fields: readonly Vector[];
  stage(): Stage;
}

interface Equations {
  /** The operator on field d in equation c. Every field but phi also has a unit mass. */
  readonly blocks: readonly (readonly Weights[])[];
  inverse(on: Workspace, axes: readonly Axis[], screening: number): EmbeddedSystem['inverse'];
  readonly gain: number;
}

/** A part of so few nodes might fit in one patch of the preconditioner, which must not be singular. */
const SMALL_PART = 1000;

export function planCoupled(context: Context, layout: Layout, inner: Weights, outer: Weights): Conduction {
  const reach = Math.min(Math.sqrt(Math.max(...inner)), Math.max(...layout.grid.cells));
  return planEquations(context, layout, {
    blocks: [
      [inner, inner],
      [inner, together(inner, outer)],
    ],
    inverse: (on, axes, screening) => coupledInverse(on, axes, [inner, outer], screening),
    // Only w is kept, which a smooth error in phi hardly changes.
    gain: 4 * Math.max(1, reach),
  });
}

export function planPotential(context: Context, layout: Layout, inner: Weights, outer: Weights): Conduction {
  const weights = together(inner, outer);
  return planEquations(context, layout, {
    blocks: [[weights]],
    inverse:
      (on, axes, shift) =>
      ([field]) =>
        boxSolve(on, { axes, weights, shift, mass: 0 }, field),
    gain: Math.max(...layout.grid.cells) / 4,
  });
}

/** y <- the operator on x, scaled as a right side at the active nodes. */
export function planOperator(
  device: Workspace,
  layout: Layout,
  weights: Weights,
  x: Vector,
  y: Vector,
): Step {
  const rows = new Rows(layout.grid.size);
  for (const [node, balance] of layout.irregular) {
    for (const [other, weight] of termsOf(layout, node, balance, weights)) rows.add(other, weight);
    rows.end(node);
  }
  return sequence(
    stencil(device, { axes: layout.axes, weights, shift: 0, mass: 0 }, 1, x, 0, y),
    sparse(device, rows.finish()).product(x, 0, y),
  );
}

function together(inner: Weights, outer: Weights): Weights {
  return inner.map((weight, axis) => weight + outer[axis]);
}

/** An operator's row at an irregular node, with the diagonal first. */
function termsOf({ grid }: Layout, node: number, { links }: Balance, weights: Weights): number[][] {
  const terms = links.map(([other, weight]) => {
    const axis = grid.strides.indexOf(Math.abs(other - node));
    return [other, -weight * grid.spacing[axis] ** 2 * weights[axis]];
  });
  return [[node, terms.reduce((sum, [, weight]) => sum - weight, 0)], ...terms];
}

function planEquations(context: Context, layout: Layout, equations: Equations): Conduction {
  const { device } = context;
  const { grid, axes, irregular } = layout;
  const { blocks, gain } = equations;
  const fields = blocks.map(() => device.vector(grid.size));
  const inverse = equations.inverse(device, axes, 0);
  if (irregular.length === 0) {
    const solve = inverse(fields);
    return { fields, stage: () => ({ ...DIRECT, solve: async () => solve() }) };
  }

  const { pins, gauges } = fixConstants(layout, blocks.length);
  const rows = new Rows(blocks.length * grid.size);
  const loads = blocks.map((operators, c) => {
    const load = new Rows(grid.size);
    irregular.forEach(([node, balance], k) => {
      const terms = operators.map((weights) => termsOf(layout, node, balance, weights));
      if (c + 1 < blocks.length) terms[c][0][1] += balance.volume;
      else if (pins.has(node)) terms[c][0][1] += Math.max(...operators[c]);
      const diagonal = terms[c][0][1];
      terms.forEach((row, d) => row.forEach(([j, weight]) => rows.add(d * grid.size + j, weight / diagonal)));
      rows.end(c * grid.size + node);
      load.add(node, 1 / diagonal);
      load.end(c * irregular.length + k);
    });
    return sparse(device, load.finish());
  });
  const green = modelGreen(context, layout, equations);
  const system = { grid, fields, inverse, green, rows: rows.finish(), gauges, gain };
  const solver = new EmbeddedSolver(device, system, context.tolerance);
  const prepare = sequence(...loads.map((load, c) => load.product(fields[c], 0, solver.rightSide)));
  return {
    fields,
    stage() {
      const stage = solver.stage();
      return { ...stage, solve: (scale) => (prepare(), stage.solve(scale)) };
    },
  };
}

/**
 * A small part is grounded at one node, and a large one has phi of zero mean on its boundary. The sources
 * balance, so no current takes either way out. A box with no Dirichlet wall itself fixes one constant.
 */
function fixConstants(
  { grid, axes, irregular, parts }: Layout,
  fields: number,
): { pins: Set<number>; gauges: EmbeddedSystem['gauges'] } {
  const isFloating = axes.every(({ lower, upper }) => lower === 'neumann' && upper === 'neumann');
  const rowOf = new Map(irregular.map(([node], k) => [node, k]));
  const [pins, rows, members] = [new Set<number>(), new Rows(fields * grid.size), [] as number[][]];
  for (const part of parts.slice(Number(isFloating))) {
    const boundary = part.flatMap((node) => rowOf.get(node) ?? []);
    if (part.length < SMALL_PART) {
      const fullest = boundary.reduce((p, q) => (irregular[q][1].volume > irregular[p][1].volume ? q : p));
      pins.add(irregular[fullest][0]);
      continue;
    }
    for (const k of boundary) rows.add((fields - 1) * grid.size + irregular[k][0], 1 / boundary.length);
    rows.end(members.length);
    members.push(boundary.map((k) => (fields - 1) * irregular.length + k));
  }
  return {
    pins,
    gauges: { rows: rows.finish(), members, weight: 1 / Math.max(...grid.cells) },
  };
}

function modelGreen({ host }: Context, { grid, axes }: Layout, { blocks, inverse }: Equations): Green {
  const lattice = tableAxes(axes);
  const size = lattice.reduce((product, { cells }) => product * (cells + 1), 1);
  // The lattice has no walls to take up the charge, so it gets a little screening instead.
  const screening = Math.max(
    ...blocks
      .at(-1)!
      .at(-1)!
      .map((weight, a) => weight / lattice[a].cells ** 2),
  );
  const fields = blocks.map(() => host.vector(size));
  const solve = inverse(host, lattice, screening)(fields);
  const tables = fields.map((source) => {
    for (const field of fields) host.view(field).fill(0)[0] = Number(field === source);
    solve();
    return fields.map((field) => nearGreen(grid, axes, host.view(field).slice()));
  });
  return (to, from) => {
    const [c, d] = [Number(to >= grid.size), Number(from >= grid.size)];
    return tables[d][c](to - c * grid.size, from - d * grid.size);
  };
}
