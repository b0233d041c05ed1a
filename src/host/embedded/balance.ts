// The rows of -D Lap u near a boundary. None has a positive weight off its diagonal, so implicit steps are
// stable at any size. Flux conditions take finite volumes, which conserve mass; Dirichlet surfaces take
// arms that end on them (Shortley and Weller). Both are of second order.
import { notFinite } from '../box/data.js';
import { refuseValue } from '../cut/data.js';
import { forEachOnFace } from '../box/faces.js';
import { indexAlong } from '../grid.js';
import type { Condition, Field, Walls } from '../problem/spec.js';
import type { Domain } from './domain.js';

/** A place at which a datum is read: x, y, z, nx, ny, nz. */
export interface Site {
  readonly field: Field;
  readonly at: readonly [number, number, number, number, number, number];
}

/** volume (u_t - reaction) + (links + leak) u = the sum of weight times neighbour or datum. */
export interface Balance {
  readonly volume: number;
  readonly links: [node: number, weight: number][];
  readonly data: [site: number, weight: number][];
  /** What Dirichlet and Robin conditions add to the diagonal. */
  leak: number;
  /** Whether the box has the same row, data apart. */
  isRegular: boolean;
}

const LEAST_RESISTANCE = 0.25;

export class Balances {
  readonly warnings: string[] = [];
  /** Whether the surface has a Dirichlet condition. */
  readonly hasArms: boolean;
  readonly sites: Site[] = [];
  /** The nodes that take the value at a site: on Dirichlet walls, and just outside a Dirichlet surface. */
  readonly fixed = new Map<number, number>();
  /** The other active nodes that have a boundary within reach, ascending. */
  readonly rows = new Map<number, Balance>();
  /** A Dirichlet wall whose nodes do not all take its data has the surface's condition here. */
  readonly boxWalls: Walls;

  constructor(
    private readonly domain: Domain,
    private readonly diffusion: number,
    private readonly surface: Condition | undefined,
    private readonly walls: Walls,
  ) {
    const { grid, cut, active, inside, cutCells } = domain;
    const hasArms = (this.hasArms = surface?.kind === 'dirichlet');
    const near = new Set(cutCells.keys());
    for (let node = 0; node < grid.size; node++) {
      if (!active[node] || cut.isPlain(node) || cut.original(node) !== node) continue;
      near.add(node);
      const wall = this.wallsAt(node).find(({ condition }) => condition.kind === 'dirichlet');
      if (wall) this.fixed.set(node, this.site(wall.condition.g, cut.position(node), wall.normal));
    }
    for (const [node, { pieces }] of hasArms ? cutCells : [])
      if (!inside[node] && !this.fixed.has(node) && pieces.length > 0)
        this.fixed.set(node, this.site(this.surface!.g, pieces[0].position, pieces[0].normal));
    this.boxWalls = walls.map((pair, axis) => {
      const [lower, upper] = pair.map((wall, end) => {
        let isFree = false;
        if (surface && wall.kind === 'dirichlet')
          forEachOnFace(grid, axis, end * grid.cells[axis], (node) => {
            isFree ||= active[node] === 1 && !this.fixed.has(cut.original(node));
          });
        return isFree ? (surface as Condition) : wall;
      });
      return [lower, upper];
    });
    for (const node of [...this.fixed.keys(), ...cutCells.keys()])
      for (let k = 0; k < 2 * grid.dimension; k++) near.add(domain.neighbour(node, k >> 1, k & 1));

    for (const node of Int32Array.from(near).sort())
      if (active[node] && !this.fixed.has(node))
        this.rows.set(node, hasArms ? this.shortArms(node) : this.finiteVolume(node));
  }

  /** The data at all sites. */
  evaluate(time: number, out: Float64Array): void {
    this.sites.forEach(({ field, at }, s) => {
      out[s] = field.constant ?? field.at(...at, time);
      if (!Number.isFinite(out[s])) throw notFinite(field, out[s], at.slice(0, this.domain.grid.dimension));
    });
  }

  private finiteVolume(node: number): Balance {
    const { domain, diffusion, surface } = this;
    const { spacing } = domain.grid;
    const { volume, faces, pieces } = domain.cell(node);
    const row: Balance = { volume, links: [], data: [], leak: 0, isRegular: pieces.length === 0 };
    faces.forEach((face, k) => {
      const [axis, end] = [k >> 1, k & 1];
      const aperture = domain.aperture(node, axis, end);
      if (aperture > 0)
        this.link(row, domain.neighbour(node, axis, end), (diffusion * aperture) / spacing[axis] ** 2);
      if (domain.neighbour(node, axis, end) >= 0 && Math.abs(aperture - face) > 1e-12) row.isRegular = false;
    });
    for (const { axis, end, condition, normal } of this.wallsAt(node))
      this.inflow(
        row,
        condition,
        faces[2 * axis + end] / spacing[axis],
        domain.cut.position(node),
        normal,
        0,
      );
    for (const { position, normal, area, distance } of pieces) {
      // A Robin condition meets u on the normal through the node, so its data are read there.
      const foot = domain.cut.position(node).map((x, a) => x + distance * normal[a]);
      this.inflow(
        row,
        surface as Condition,
        area,
        surface?.kind === 'robin' ? foot : position,
        normal,
        distance,
      );
    }
    return row;
  }

  private shortArms(node: number): Balance {
    const { cut, grid } = this.domain;
    const row: Balance = { volume: 1, links: [], data: [], leak: 0, isRegular: !cut.isCut(node) };
    const widths = grid.spacing.map((h, axis) => {
      const lengths = [0, 1].map((end) =>
        cut.arm(node, axis, end) < 0 ? 0 : h * cut.armLength(node, axis, end),
      );
      const width = (lengths[0] + lengths[1]) / 2;
      lengths.forEach((length, end) => {
        const [point, weight] = [cut.arm(node, axis, end), this.diffusion / (length * width)];
        if (cut.isNode(point)) return this.link(row, point, weight);
        if (point < 0) return;
        row.data.push([
          this.site((this.surface as Condition).g, cut.position(point), cut.outwardNormal(point)),
          weight,
        ]);
        row.leak += weight;
      });
      return width;
    });
    for (const { axis, condition, normal } of this.wallsAt(node))
      this.inflow(row, condition, 1 / widths[axis], cut.position(node), normal, 0);
    return row;
  }

  private link(row: Balance, node: number, weight: number): void {
    const site = this.fixed.get(node);
    if (site === undefined) return void row.links.push([node, weight]);
    row.data.push([site, weight]);
    row.leak += weight;
    row.isRegular &&= this.wallsAt(node).some(
      ({ axis, end }) => this.boxWalls[axis][end].kind === 'dirichlet',
    );
  }

  /** D du/dn = g - alpha u, with u on the boundary, which lies `distance` past the node. */
  private inflow(
    row: Balance,
    condition: Condition,
    area: number,
    position: readonly number[],
    normal: readonly number[],
    distance: number,
  ): void {
    const site = this.site(condition.g, position, normal);
    let alpha = 0;
    if (condition.kind === 'robin') {
      alpha = condition.alpha.at(...this.sites[site].at, 0);
      if (!(alpha >= 0 && alpha < Infinity))
        refuseValue(
          this.domain.cut,
          condition.alpha.path,
          `must be finite and not negative, but is ${alpha}`,
          position,
        );
      row.isRegular &&= alpha === 0;
    }
    // For a node outside, a stiff condition would turn the sign.
    const resistance = 1 + (alpha * distance) / this.diffusion;
    if (resistance < LEAST_RESISTANCE && condition.kind === 'robin')
      this.warnings[0] ??= `${condition.alpha.path}: diffusion / alpha is under a cell, so the error at the surface is of first order; use more cells, or a Dirichlet condition`;
    const weight = area / Math.max(LEAST_RESISTANCE, resistance);
    row.data.push([site, weight]);
    row.leak += alpha * weight;
  }

  /** Where the shape only comes near a wall, or ends on it, the condition is the surface's. */
  private wallsAt(node: number): { axis: number; end: number; condition: Condition; normal: number[] }[] {
    const { grid } = this.domain;
    return this.walls.flatMap((pair, axis) => {
      const end = [0, grid.cells[axis]].indexOf(indexAlong(grid, node, axis));
      const wall = pair[end];
      if (end < 0 || !('g' in wall)) return [];
      const condition = this.domain.meetsWall(node, axis) ? wall : (this.surface as Condition);
      return [{ axis, end, condition, normal: [0, 1, 2].map((a) => (a === axis ? 2 * end - 1 : 0)) }];
    });
  }

  private site(field: Field, [x, y, z]: readonly number[], [nx, ny, nz]: readonly number[]): number {
    return this.sites.push({ field, at: [x, y, z, nx, ny, nz] }) - 1;
  }
}
