// Open walls by James's method, with the exact Green function G of the unbounded lattice.
//
// Let v solve the box with grounded walls W and interior I. Continued by zero, it solves the whole
// lattice too, for the source plus charges A_WI v on the walls. Taking those away again leaves the
// wall values G_WW (-A_WI v), and a second grounded solve fills in the interior.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { boxSolve, stencil } from '../../../kernels/box.js';
import { sparse, type Matrix } from '../../../kernels/products.js';
import { clear, update } from '../../../kernels/vectors.js';
import type { Box } from '../box.js';
import { Convolution, type Sheets } from './convolution.js';
import { copying, coupling, findLayer, shareInside, type Layer } from './layers.js';

/** field <- G field in the box, plus the harmonic extension of the wall values that the field holds. */
export function planOpenInverse(workspace: Workspace, box: Box, field: Vector): Step {
  const exterior = exteriorOf(workspace, box);
  const scratch = exterior.scratch();
  return sequence(
    update(workspace, 1, field, 0, scratch),
    boxSolve(workspace, box.operator, scratch),
    exterior.potentialsOf(0, scratch),
    exterior.addWalls(1, field),
    exterior.storeWalls(0, scratch),
    exterior.foldWalls(scratch, field),
    boxSolve(workspace, box.operator, field),
    exterior.storeWalls(0, field),
  );
}

/**
 * The interior of the residual loses (A v)_I. That lowers the wall values of its solution by
 * G_WI (A v)_I = G_WW (-A_WI v_I) + G_WI A_IW v_W, where they should fall by v_W; the wall nodes
 * of the residual keep the difference.
 */
export function planOpenSubtract(workspace: Workspace, box: Box, v: Vector, residual: Vector): Step {
  const exterior = exteriorOf(workspace, box);
  return sequence(
    exterior.potentialsOf(0, v),
    exterior.storeWalls(1, residual),
    exterior.potentialsOf(1, v),
    exterior.addWalls(1, residual),
    exterior.addWalls(-1, v),
    stencil(workspace, box.operator, -1, v, 1, residual),
    exterior.storeWalls(0, residual),
  );
}

/** Turns the source at the wall nodes, as far as it is in the box, into the wall values that it causes. */
export function planOpenLoad(workspace: Workspace, box: Box, rhs: Vector): Step {
  const exterior = exteriorOf(workspace, box);
  return sequence(exterior.potentialsOfWallSource(rhs), exterior.storeWalls(0, rhs));
}

const exteriors = new WeakMap<Workspace, WeakMap<Box, Exterior>>();

/** All plans for one box in one workspace share their tables and their scratch space. */
function exteriorOf(workspace: Workspace, box: Box): Exterior {
  const known = exteriors.get(workspace) ?? new WeakMap<Box, Exterior>();
  const exterior = known.get(box) ?? new Exterior(workspace, box);
  exteriors.set(workspace, known.set(box, exterior));
  return exterior;
}

/** The sheets of one axis, with their maps to and from a field. Pairs are by depth. */
interface Part extends Sheets {
  readonly layers: readonly Layer[];
  readonly couplings: readonly Matrix[];
  readonly store: Matrix;
}

/** The steps that the plans are made of. They pass wall values on in the sheets' potentials. */
class Exterior {
  private readonly convolution: Convolution;
  private readonly parts: readonly Part[];
  private readonly convolutions: Step[] = [];
  private spare?: Vector;

  constructor(
    private readonly workspace: Workspace,
    private readonly box: Box,
  ) {
    this.convolution = new Convolution(workspace, box);
    this.parts = this.convolution.sheets.map((sheets) => {
      const layers = [0, 1].map((depth) => findLayer(box, this.convolution, sheets, depth));
      const couplings = layers.map((layer, depth) => sparse(workspace, coupling(box, layer, depth)));
      return { ...sheets, layers, couplings, store: this.copy(layers[0].slots, layers[0].nodes, () => 1) };
    });
  }

  scratch(): Vector {
    return (this.spare ??= this.workspace.vector(this.box.grid.size));
  }

  /** potentials <- G_WW (-A_WI v) at depth 0, or G_WI A_IW v at depth 1 */
  potentialsOf(depth: number, v: Vector): Step {
    return this.convolve(depth, (part) => part.couplings[depth], v);
  }

  /** potentials <- G_WW (the share of source_W that is in the box) */
  potentialsOfWallSource(source: Vector): Step {
    const share = shareInside(this.box);
    return this.convolve(0, ({ layers: [walls] }) => this.copy(walls.nodes, walls.slots, share), source);
  }

  /** potentials += scale field_W */
  addWalls(scale: number, field: Vector): Step {
    return this.each(({ layers: [walls], potentials }) =>
      this.copy(walls.nodes, walls.slots, () => scale).product(field, 1, potentials),
    );
  }

  /** field_W <- potentials + keep field_W */
  storeWalls(keep: 0 | 1, field: Vector): Step {
    return this.each(({ store, potentials }) => store.product(potentials, keep, field));
  }

  /** rhs_I -= A_IW v_W */
  foldWalls(v: Vector, rhs: Vector): Step {
    return this.each(({ layers: [, inner], couplings, charges }) =>
      sequence(
        couplings[1].product(v, 0, charges),
        this.copy(inner.slots, inner.nodes, () => -1).product(charges, 1, rhs),
      ),
    );
  }

  private convolve(depth: number, charging: (part: Part) => Matrix, field: Vector): Step {
    return sequence(
      this.each((part) =>
        sequence(clear(this.workspace, part.charges), charging(part).product(field, 0, part.charges)),
      ),
      (this.convolutions[depth] ??= this.convolution.plan(depth)),
    );
  }

  private copy(...operands: Parameters<typeof copying>): Matrix {
    return sparse(this.workspace, copying(...operands));
  }

  private each(plan: (part: Part) => Step): Step {
    return sequence(...this.parts.map(plan));
  }
}
