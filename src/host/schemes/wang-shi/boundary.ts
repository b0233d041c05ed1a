// Where the edges of the simplices leave the solved side. The cut grid knows those along the axes.
import { signChange } from '../../geometry/roots.js';
import { position3 } from '../../grid.js';
import type { Mesh } from './mesh.js';
import { between, type Vector } from './pieces.js';

/** A node this near to the surface, as a fraction of an edge, takes its value: its row would blow up. */
const ON_SURFACE = 1e-8;
/** A crossing keeps this far from the nodes, so that facets have a direction. */
const CLEARANCE = 1e-10;

export interface Exit {
  readonly index: number;
  /** Of the way from the solved node. */
  readonly fraction: number;
  readonly position: Vector;
  /** Out of the solved side. */
  readonly normal: Vector;
}

export class Boundary {
  readonly exits: Exit[] = [];
  /** The nodes that lie on the surface, with the exits there. */
  readonly pinned = new Map<number, Exit>();
  private readonly byEdge = new Map<number, Exit>();

  constructor(private readonly mesh: Mesh) {}

  /** On the edge from a solved node to an unsolved one, which steps along a set of axes. */
  exit(from: number, to: number, axes: number): Exit {
    const edge = 16 * from + 2 * axes + Number(to > from);
    let exit = this.byEdge.get(edge);
    if (!exit) {
      const axis = 31 - Math.clz32(axes);
      const found = axes === 1 << axis ? this.alongAxis(from, to, axis) : this.alongDiagonal(from, to, axis);
      exit = { index: this.exits.length, ...found };
      this.exits.push(exit);
      this.byEdge.set(edge, exit);
      if (exit.fraction < ON_SURFACE) this.pinned.set(from, exit);
    }
    return exit;
  }

  private alongAxis(from: number, to: number, axis: number): Omit<Exit, 'index'> {
    const { cut } = this.mesh;
    const point = cut.arm(from, axis, Number(to > from));
    const { fraction } = cut.crossingOf(point);
    return {
      fraction: to > from ? fraction : 1 - fraction,
      position: cut.position(point),
      normal: cut.outwardNormal(point),
    };
  }

  /** `axis` is one along which the diagonal moves. */
  private alongDiagonal(from: number, to: number, axis: number): Omit<Exit, 'index'> {
    const { cut, region } = this.mesh;
    const [outline] = cut.outlines;
    const [inner, outer] = (region === 1 ? [from, to] : [to, from]).map((node) => position3(cut.grid, node));
    const level = (t: number): number => {
      const [x, y, z] = between(inner, outer, t);
      return outline.at(x, y, z);
    };
    // The cut grid has the last word on the side of a node that lies on the surface.
    const t = signChange(level, 0, 1, Math.min(level(0), -Number.MIN_VALUE), Math.max(level(1), 0));
    const position = between(inner, outer, t);
    const direction = outline.normal(position, axis) ?? outer.map((end, a) => end - inner[a]);
    const length = (region === 1 ? 1 : -1) * Math.hypot(...direction);
    return {
      fraction: Math.min(1 - CLEARANCE, Math.max(CLEARANCE, region === 1 ? t : 1 - t)),
      position,
      normal: direction.map((component) => component / length),
    };
  }
}
