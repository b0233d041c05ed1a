// The total flux through a surface with edges. A rule on the surface would feel the whole error of a
// singular flux. So take a psi that is 1 on it, and 0 where else the flux is unknown. The total is
//
//     the integral of beta grad u . grad psi + (kappa u - f) psi, less that of psi q on other boundaries.
import { sidesByRegion, type CutGrid } from '../cut/cut-grid.js';
import { ownField, surfaceDatum } from '../cut/data.js';
import { forEachOnFace } from '../box/faces.js';
import type { SideName, Spec } from '../problem/spec.js';
import { cutOff } from './cutoff.js';
import { liesOn, meeting, surfacePoints } from './edges.js';
import { materialsOf, type Material } from './material.js';
import { areaOf, overhangOf, sectionOf, shareOfAxis, sliverOf, volumeOf } from './quadrature.js';
import { Roles, type Bound } from './roles.js';

/** A solution at any solved point of the cut grid. */
export interface Reader {
  value(point: number): number;
  /** To the full order, and so too slow for all nodes. */
  gradient(point: number): readonly number[];
}

export class FluxBalance {
  private readonly roles: Roles;
  private readonly materials: (Material | undefined)[];
  /** By point, the flow into its cell from f and kappa. Taken at once, since the user's data may change. */
  private readonly sources: Float64Array;
  /** The same from the conditions on surfaces and walls. */
  private readonly inflows: Float64Array;

  /** `removed` is what was taken off f, where the data had to balance. */
  constructor(
    private readonly cut: CutGrid,
    private readonly spec: Spec,
    private readonly u: Reader,
    removed?: (point: number) => number,
  ) {
    this.roles = new Roles(cut, spec);
    this.materials = materialsOf(cut, spec);
    this.sources = new Float64Array(cut.size);
    this.inflows = new Float64Array(cut.size);
    this.addSources(removed);
    this.addSurfaceData();
    this.forEachOnWalls((node, bound) => {
      if (bound.condition.kind !== 'dirichlet')
        this.inflows[node] += volumeOf(cut, node, bound.wall[0]) * this.givenFlux(node, bound);
    });
  }

  /**
   * The flux out of a body, or out of all that is solved round it. Undefined for an interface that ends
   * on another surface of unknown flux: no psi can part the two where both are singular.
   */
  total(body: number, side: SideName): number | undefined {
    const { cut, roles, sources, inflows } = this;
    const isWithin = (point: number): boolean =>
      (cut.regions[point] === body) === (side === 'inside') && roles.isLive(point);
    const kindAt = (point: number): string => roles.border(point).kind;
    const own = surfacePoints(cut, this.spec, body)
      .map((point) => (side === 'inside' ? point : cut.twin(point)))
      .filter(isWithin);
    if (own.every((point) => kindAt(point) === 'neumann' && inflows[point] === 0)) return 0;

    const isOwn = new Set(own);
    const isLevel = (point: number): boolean =>
      isOwn.has(point) ||
      kindAt(point) === 'dirichlet' ||
      (kindAt(point) === 'interface' && !isWithin(cut.twin(point)));
    const zeros: number[] = [];
    for (let point = cut.grid.size; point < cut.size; point++)
      if (isWithin(point) && !isOwn.has(point) && isLevel(point)) zeros.push(point);
    const interfaces = own.filter((point) => kindAt(point) === 'interface');
    if (meeting(cut, interfaces, zeros) !== undefined) return undefined;

    // psi cannot vanish on a wall that the surface meets, so the flux through that wall counts instead.
    const isMet = cut.grid.cells.map((_, axis) =>
      [0, 1].map((end) => own.some((point) => liesOn(cut, point, axis, end))),
    );
    const leaks: [node: number, flow: number][] = [];
    this.forEachOnWalls((node, { condition, wall: [axis, end] }) => {
      if (condition.kind !== 'dirichlet' || !isWithin(node)) return;
      if (!isMet[axis][end]) return void zeros.push(node);
      const flux = this.flux(node, axis, this.u.gradient(node));
      leaks.push([node, (2 * end - 1) * flux * volumeOf(cut, node, axis)]);
    });

    const psi = cutOff(cut, own, zeros);
    let total = leaks.reduce((sum, [node, flow]) => sum - psi[node] * flow, 0);
    for (let point = 0; point < cut.size; point++) {
      if (!isWithin(point)) continue;
      total -= psi[point] * (sources[point] + (isOwn.has(point) ? 0 : inflows[point]));
      if (zeros.length === 0) continue;
      total += cut.isNode(point) ? this.workAt(point, psi, isLevel) : this.workInSliver(point, psi);
    }
    return total;
  }

  /** beta grad u . grad psi over a node's cell. Along each line the rises of psi add up exactly. */
  private workAt(node: number, psi: Float64Array, isLevel: (point: number) => boolean): number {
    const { cut, u } = this;
    const { spacing, size } = cut.grid;
    const gradient = spacing.map(() => 0);
    const rises = spacing.map(() => 0);
    const widths = spacing.map(() => 0);
    spacing.forEach((h, axis) => {
      let span = 0;
      for (let end = 0; end < 2; end++) {
        const next = cut.arm(node, axis, end);
        if (next < 0) continue;
        const [length, share] = [h * cut.armLength(node, axis, end), next < size ? 0.5 : 1];
        gradient[axis] += (2 * end - 1) * (u.value(next) - u.value(node));
        rises[axis] += (2 * end - 1) * share * (psi[next] - psi[node]);
        widths[axis] += share * length;
        span += length;
      }
      gradient[axis] /= span || 1;
    });

    let work = 0;
    spacing.forEach((_, k) => {
      if (rises[k] === 0) return;
      let volume = widths[k] * sectionOf(cut, node, k);
      // Lines that run along a surface count its cells whole, which matters where psi varies along it.
      for (let arm = 0; !cut.isPlain(node) && arm < 2 * spacing.length; arm++) {
        const [axis, next] = [arm >> 1, cut.arm(node, arm >> 1, arm & 1)];
        if (next >= size && !isLevel(next))
          volume += overhangOf(cut, node, axis, arm & 1) * (shareOfAxis(cut, next) - Number(axis === k));
      }
      work += (this.flux(node, k, gradient) * rises[k] * volume) / widths[k];
    });
    return work;
  }

  /** The same over half of an arm that joins two crossings. */
  private workInSliver(point: number, psi: Float64Array): number {
    const { cut, u } = this;
    const { axis } = cut.crossingOf(point);
    const end = Number(point > cut.twin(point));
    const next = cut.arm(point, axis, end);
    if (next < cut.grid.size || psi[next] === psi[point]) return 0;
    const step = (2 * end - 1) * cut.armLength(point, axis, end) * cut.grid.spacing[axis];
    const across = (u.value(next) - u.value(point)) / step;
    const flux = this.flux(
      point,
      axis,
      u.gradient(point).map((slope, a) => (a === axis ? across : slope)),
    );
    return (end - 0.5) * (psi[next] - psi[point]) * flux * sectionOf(cut, point, axis);
  }

  /** One component of beta grad u. */
  private flux(point: number, axis: number, gradient: readonly number[]): number {
    const material = this.materials[this.cut.regions[point]] as Material;
    const position = this.cut.position(point);
    return gradient.reduce((sum, slope, l) => sum + material.entry(axis, l, position) * slope, 0);
  }

  private givenFlux(point: number, bound: Bound): number {
    const { roles } = this;
    return roles.datum(bound.condition.g, point, bound) - roles.alpha(point, bound) * this.u.value(point);
  }

  private addSources(removed?: (point: number) => number): void {
    const { cut, spec, roles, materials, sources, u } = this;
    if (!removed && spec.sides.every(({ f, kappa }) => f.constant === 0 && kappa.constant === 0)) return;
    const f = Array.from(sidesByRegion(spec), (side) => side && ownField(cut, side.f, side.region));
    for (let point = 0; point < cut.size; point++) {
      const volume = !roles.isLive(point)
        ? 0
        : cut.isNode(point)
          ? volumeOf(cut, point)
          : sliverOf(cut, point);
      if (volume === 0) continue;
      const [region, [x, y, z]] = [cut.regions[point], cut.position(point)];
      const absorbed = materials[region]!.kappa(x, y, z) * u.value(point);
      sources[point] = volume * (f[region]!(x, y, z) - absorbed - (removed?.(point) ?? 0));
    }
  }

  private addSurfaceData(): void {
    const { cut, roles, inflows } = this;
    for (let point = cut.grid.size; point < cut.size; point++) {
      if (!roles.isLive(point)) continue;
      const condition = roles.border(point);
      if (condition.kind === 'dirichlet') continue;
      if (condition.kind !== 'interface')
        inflows[point] = areaOf(cut, point) * this.givenFlux(point, { condition });
      else if (cut.regions[point] > cut.regions[cut.twin(point)])
        inflows[point] = -areaOf(cut, point) * surfaceDatum(cut, condition.fluxJump, point);
    }
  }

  private forEachOnWalls(visit: (node: number, bound: Required<Bound>) => void): void {
    const { cut, roles, materials } = this;
    cut.grid.cells.forEach((cells, axis) => {
      for (const end of [0, 1])
        forEachOnFace(cut.grid, axis, end * cells, (node) => {
          const condition = materials[cut.regions[node]]?.side.walls[axis][end];
          if (condition && 'g' in condition && roles.isLive(node))
            visit(node, { condition, wall: [axis, end] });
        });
    });
  }
}
