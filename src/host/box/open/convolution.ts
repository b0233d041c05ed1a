// The potentials on the open walls, of charges on planes parallel to them:
//
//     potentials = sum over terms of weight (H_x H_y H_z) charges.
//
// Since each term is a product, this takes O(terms n^2) work and no table as large as the box.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { gemm, strided } from '../../../kernels/gemm.js';
import { transform } from '../../../kernels/transform.js';
import { clear } from '../../../kernels/vectors.js';
import type { Box } from '../box.js';
import { without } from '../faces.js';
import { planHeat, tabulate, type Heat } from './heat.js';
import { greenTerms, type Term } from './quadrature.js';

/** A padded plane for each open wall of one axis, stored [wall][slow][fast]. */
export interface Sheets {
  readonly axis: number;
  readonly charges: Vector;
  readonly potentials: Vector;
  /** The slots of one plane, and the one of them that holds the box's first node. */
  readonly area: number;
  readonly start: number;
  /** The steps along x, y and z within a plane; 0 along `axis`. */
  readonly strides: readonly number[];
}

/** The index of the plane that lies `depth` nodes inside a wall. */
export function planeAt(wall: number, depth: number): number {
  return wall === 0 ? depth : wall - depth;
}

export class Convolution {
  /** One for each of x, y and z, even in 2D. */
  readonly heat: readonly Heat[];
  /** One for each axis with an open wall. */
  readonly sheets: readonly Sheets[];
  private readonly terms: readonly Term[];

  constructor(
    private readonly workspace: Workspace,
    box: Box,
  ) {
    this.terms = greenTerms(box, workspace.epsilon);
    this.heat = [0, 1, 2].map((axis) => planHeat(workspace, box, axis, this.terms));
    this.sheets = this.heat.flatMap(({ walls }, axis) => {
      if (walls.length === 0) return [];
      const [fast, slow] = without(this.heat, axis);
      const area = fast.slots * slow.slots;
      const [charges, potentials] = [0, 1].map(() => workspace.vector(walls.length * area));
      const strides = [1, fast.slots].toSpliced(axis, 0, 0);
      return [{ axis, charges, potentials, area, start: fast.start + slow.start * fast.slots, strides }];
    });
  }

  /** potentials <- those of the charges, which lie `depth` nodes inside the walls and are used up. */
  plan(depth: number): Step {
    const pairs = this.sheets.flatMap((from) =>
      this.sheets.filter((to) => to !== from).map((to) => this.adjacent(from, to, depth)),
    );
    return sequence(
      ...pairs.map(({ collect }) => collect),
      ...this.sheets.map((sheets) => this.parallel(sheets, depth)),
      ...pairs.map(({ spread }) => spread),
    );
  }

  /** Between planes across the same axis, each mode of the plane is multiplied by a small matrix. */
  private parallel({ axis, charges, potentials, area }: Sheets, depth: number): Step {
    const { workspace, terms } = this;
    const { walls, entry } = this.heat[axis];
    const [fast, slow] = without(this.heat, axis);
    const count = walls.length;

    // symbol[to][from][slow][fast] = sum over terms of weight H[to, from] spectrum[slow] spectrum[fast]
    const across = tabulate(workspace, terms.length, count ** 2, (term, pair) => {
      const [to, from] = [walls[Math.floor(pair / count)], walls[pair % count]];
      return terms[term].weight * entry(term, to, planeAt(from, depth));
    });
    const rows = count ** 2 * slow.slots;
    const partial = workspace.vector(terms.length * rows);
    const symbol = workspace.vector(count ** 2 * area);
    gemm(
      workspace,
      [terms.length, count ** 2, slow.slots, 1],
      strided(across, [count ** 2, 1, 0]),
      strided(slow.spectrum, [slow.slots, 0, 1]),
      0,
      strided(partial, [rows, slow.slots, 1]),
    )();
    gemm(
      workspace,
      [1, rows, fast.slots, terms.length],
      strided(partial, [0, 1, rows]),
      strided(fast.spectrum, [0, fast.slots, 1]),
      0,
      strided(symbol, [0, fast.slots, 1]),
    )();

    const transforms = (direction: 'forward' | 'inverse', planes: Vector): Step[] => [
      this.transform(fast, 1, direction, planes),
      this.transform(slow, fast.slots, direction, planes),
    ];
    return sequence(
      ...transforms('forward', charges),
      gemm(
        workspace,
        [area, count, 1, count],
        strided(symbol, [1, count * area, area]),
        strided(charges, [1, area, 0]),
        0,
        strided(potentials, [1, area, 0]),
      ),
      ...transforms('inverse', potentials),
    );
  }

  /**
   * Between planes that meet in an edge, each term goes by way of that edge. `collect` gathers the
   * charges onto it, and `spread` convolves along it and adds its potential to the other plane.
   */
  private adjacent(from: Sheets, to: Sheets, depth: number): { collect: Step; spread: Step } {
    const { workspace, terms } = this;
    const along = 3 - from.axis - to.axis;
    const [source, target, edge] = [from.axis, to.axis, along].map((axis) => this.heat[axis]);

    // Both hold [source wall][target wall][term][slot along the edge].
    const perPair = terms.length * edge.slots;
    const perSource = target.walls.length * perPair;
    const [collected, convolved] = [0, 1].map(() => workspace.vector(source.walls.length * perSource));

    const rows = target.walls.length * terms.length;
    const inwards = tabulate(workspace, rows, target.nodes, (row, j) =>
      target.entry(row % terms.length, target.walls[Math.floor(row / terms.length)], j),
    );
    const collect = gemm(
      workspace,
      [source.walls.length, rows, edge.nodes, target.nodes],
      strided(inwards, [0, target.nodes, 1]),
      strided(from.charges, [from.area, from.strides[to.axis], from.strides[along]], from.start),
      0,
      strided(collected, [perSource, edge.slots, 1], edge.start),
    );
    const multiply = gemm(
      workspace,
      [perPair, 1, source.walls.length * target.walls.length, 1],
      strided(edge.spectrum, [1, 0, 0]),
      strided(collected, [1, 0, perPair]),
      0,
      strided(convolved, [1, 0, perPair]),
    );
    const spreads = source.walls.map((wall, side) => {
      const outwards = tabulate(
        workspace,
        source.nodes,
        terms.length,
        (i, term) => terms[term].weight * source.entry(term, i, planeAt(wall, depth)),
      );
      return gemm(
        workspace,
        [target.walls.length, source.nodes, edge.nodes, terms.length],
        strided(outwards, [0, terms.length, 1]),
        strided(convolved, [perPair, edge.slots, 1], side * perSource + edge.start),
        1,
        strided(to.potentials, [to.area, to.strides[from.axis], to.strides[along]], to.start),
      );
    });
    return {
      collect: sequence(clear(workspace, collected), collect),
      spread: sequence(
        this.transform(edge, 1, 'forward', collected),
        multiply,
        this.transform(edge, 1, 'inverse', convolved),
        ...spreads,
      ),
    };
  }

  private transform(
    { line, slots }: Heat,
    inner: number,
    direction: 'forward' | 'inverse',
    field: Vector,
  ): Step {
    if (!line) return sequence();
    return transform(
      this.workspace,
      { axis: line, inner, outer: field.length / (inner * slots) },
      direction,
      field,
    );
  }
}
