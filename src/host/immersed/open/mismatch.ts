// How far the values g on the open walls are from those of unbounded space.
//
// Take u on the walls and the next layer, and zero further in. The box operator sees sources in that
// field; if u goes on past the walls as it should, their potential on the walls is g again. The
// difference is the single layer of the jump in flux across the walls: -g plus a smoother part.
import type { HostWorkspace, Step, Vector } from '../../../kernels/backend.js';
import { GreenfieldError } from '../../../kernels/errors.js';
import { describeBox, planLoad, planSubtract, type Box } from '../../box/box.js';
import { forEachOnFace } from '../../box/faces.js';
import { addConstant, trapezoidMean } from '../../box/sums.js';
import type { CutGrid } from '../../cut/cut-grid.js';
import { ownField, wallDatum } from '../../cut/data.js';
import { indexAlong } from '../../grid.js';
import type { Stencil } from '../../multigrid/system.js';
import type { SideSpec, Spec, Wall, Walls } from '../../problem/spec.js';
import { findFreeSets } from '../free.js';
import { materialsOf } from '../material.js';
import { Roles, type WallIndex } from '../roles.js';
import { sampleNodes } from '../stencil.js';
import { closed, layerOf, mapWalls, quietWall, type Space } from './space.js';

/** What the problem's data add to the mismatch. */
export interface WallLoad {
  readonly potentials: Float64Array;
  /** The source on the open walls themselves, as a mean over the box. */
  readonly charge: number;
  readonly warnings: string[];
}

export interface Defect {
  /** At the nodes that hold g. Their mean is zero if the level is split off. */
  readonly values: Float64Array;
  /** The excess of the net flux then, as about the potential that it would cause across the box. */
  readonly charge: number;
}

export class Mismatch {
  /** The nodes that hold g. */
  readonly nodes: Int32Array;
  /** Whether the mean of the mismatch gives way to a balance of the net flux. */
  readonly splitsLevel: boolean;
  /** Those, and the next layer. */
  private readonly strip: Int32Array;
  private readonly box: Box;
  /**
   * The Green function grows with distance, but something in the box can take up flux. Then u stays
   * bounded: it may tend to any constant, and no net flux leaves.
   */
  private readonly isBounded: boolean;
  /** The longest open axis, in the box's unit. */
  private readonly width: number;
  private readonly field: Vector;
  private readonly residual: Vector;
  private readonly loadBox: ReturnType<typeof planLoad>;
  private readonly subtract: Step;

  constructor(
    private readonly host: HostWorkspace,
    private readonly cut: CutGrid,
    spec: Spec,
    private readonly space: Space,
    stencil: Stencil,
    order: 2 | 4,
  ) {
    const { grid } = cut;
    const box = (this.box = describeBox(grid, this.wallsOf(spec), space.beta, space.kappa, order));
    const isUnknown = (node: number): boolean =>
      cut.original(node) === node &&
      box.ends.every(
        (pair, axis) => pair[[0, grid.cells[axis]].indexOf(indexAlong(grid, node, axis))] !== 'dirichlet',
      );
    const nodesAt = (...depths: number[]): Int32Array =>
      Int32Array.from(
        new Set(space.walls.flatMap((wall) => depths.flatMap((depth) => layerOf(cut, wall, depth)))),
      ).filter(isUnknown);
    this.nodes = nodesAt(0);
    this.strip = nodesAt(0, 1);
    this.isBounded = box.floating && absorbs(cut, spec, stencil, this.nodes);
    this.width = Math.max(...space.walls.map(([axis]) => (grid.cells[axis] * grid.spacing[axis]) / box.unit));
    // In a channel the Green function holds a constant 1 / (2 sqrt(shift)), which may dwarf the rest.
    const isChannel =
      new Set(space.walls.map(([axis]) => axis)).size === 1 && !box.ends.flat().includes('dirichlet');
    const decay = this.width * Math.sqrt(box.operator.shift);
    this.splitsLevel = this.isBounded || (isChannel && decay > 0 && decay < 1);

    this.field = host.vector(grid.size);
    this.residual = host.vector(grid.size);
    const isOwn = (node: number): boolean => cut.regions[node] === space.region;
    this.loadBox = planLoad(host, box, this.field, this.residual, isOwn);
    this.subtract = planSubtract(host, box, this.field, this.residual);
  }

  /** Only the data on the open walls count, since u accounts for all that lie further in. */
  load(spec: Spec): WallLoad {
    const { host, cut, box, nodes } = this;
    const { region } = this.space;
    const f = ownField(cut, this.sideOf(spec).f, region);
    const scale = box.unit ** 2 / box.beta;
    const owners = Array.from({ length: region + 1 }, (_, other) => (other === region ? f : undefined));
    sampleNodes(cut, owners, (at) => (x, y, z) => scale * at(x, y, z), host.view(this.field));

    let charge = 0;
    const { warnings } = this.loadBox(this.wallsOf(spec), (sources) => {
      if (!this.isBounded) return;
      const onWalls = new Float64Array(sources.length);
      for (const node of nodes) onWalls[node] = sources[node];
      charge = trapezoidMean(cut.grid, cut.periodic, onWalls);
    });
    const residual = host.view(this.residual);
    return { potentials: Float64Array.from(nodes, (node) => residual[node]), charge, warnings };
  }

  /** For a solution u of the closed problem with these data, or with none. */
  of(u: Float64Array, load?: WallLoad): Defect {
    const { host, cut, nodes } = this;
    const field = host.view(this.field).fill(0);
    for (const node of this.strip) field[node] = u[node];
    host.view(this.residual).fill(0);
    this.subtract();
    const residual = host.view(this.residual);
    const values = Float64Array.from(nodes, (node, k) => residual[node] + (load?.potentials[k] ?? 0));
    if (!this.splitsLevel) return { values, charge: 0 };

    const mean = values.reduce((sum, value) => sum + value) / nodes.length;
    addConstant(values, -mean);
    if (!this.isBounded) return { values, charge: mean * this.width * Math.sqrt(this.box.operator.shift) };
    for (const node of nodes) residual[node] = 0;
    const charge = (load?.charge ?? 0) - trapezoidMean(cut.grid, cut.periodic, residual);
    return { values, charge: (charge * this.width ** 2) / 8 };
  }

  private sideOf({ sides }: Spec): SideSpec {
    return sides.find(({ region }) => region === this.space.region) as SideSpec;
  }

  /** The walls as the space sees them. One that it does not meet bears on it only through u. */
  private wallsOf(spec: Spec): Walls {
    const { walls } = this.space;
    return mapWalls(this.sideOf(spec).walls, (wall, [axis, end]) => {
      if (wall.kind === 'periodic' || walls.some(([a, e]) => a === axis && e === end)) return wall;
      return walls.some(([a]) => a !== axis) ? this.onOwnSide(wall, [axis, end]) : quietWall('neumann');
    });
  }

  /** The same wall, with zero data where other regions border on it. */
  private onOwnSide(wall: Wall, [axis, end]: WallIndex): Wall {
    if (!('g' in wall) || wall.g.constant !== undefined) return wall;
    const { cut } = this;
    const nodal = new Float64Array(cut.grid.size);
    forEachOnFace(cut.grid, axis, end * cut.grid.cells[axis], (node) => {
      if (cut.regions[node] === this.space.region) nodal[node] = wallDatum(cut, wall.g, node, axis, end);
    });
    return { ...wall, g: { ...wall.g, nodal } };
  }
}

/** Whether the level at the open walls would still be held if they were insulated. */
function absorbs(cut: CutGrid, spec: Spec, stencil: Stencil, nodes: Int32Array): boolean {
  const roles = new Roles(cut, closed(spec, 'neumann'));
  const conducts = (c: number): boolean => roles.border(cut.inner(c)).kind === 'interface';
  const free = findFreeSets(cut, roles, materialsOf(cut, spec), stencil, conducts);
  if (!free) return true;
  if (nodes.some((node) => free.sets[node] !== free.sets[nodes[0]]))
    throw new GreenfieldError(
      'unsupported',
      'an insulating surface parts the two open walls, so no one level holds for both; solve each part alone',
      'walls',
    );
  return free.sets[nodes[0]] < 0;
}
