// The terms of the cut simplices. The test functions are the ordinary hats, which do not vanish on the
// surface, so the flux through it stays in the weak form. Lengths are in cells.
import { position3 } from '../../grid.js';
import { Entries } from '../assembly.js';
import { Boundary, type Exit } from './boundary.js';
import { stepsOf, type Family, type Mesh } from './mesh.js';
import { addScaled, between, dot, simplexOf, splitOf, type Split, type Vector } from './pieces.js';
import type { BetaEntry } from './whole.js';

/** The vector v beta, for a matrix of nine entries by rows. */
const times = (v: Vector, beta: readonly number[]): Vector => [
  v[0] * beta[0] + v[1] * beta[3] + v[2] * beta[6],
  v[0] * beta[1] + v[1] * beta[4] + v[2] * beta[7],
  v[0] * beta[2] + v[1] * beta[5] + v[2] * beta[8],
];

/** A point of a split, in one simplex. It is a node, or else it has an exit. */
interface Point {
  readonly place: Vector;
  readonly exit?: Exit;
  /** The one solved vertex whose hat is not zero here, counted among the solved ones; and that hat. */
  readonly owner: number;
  readonly hat: number;
}

export class CutSimplices {
  readonly boundary: Boundary;
  readonly matrix = new Entries();
  /** What the values at the exits give to the right side. */
  readonly values = new Entries();
  /** The integral of a field times each hat, from its values at `centroids`. */
  readonly moments = new Entries();
  /** Three coordinates for each simplex, in the user's units. */
  readonly centroids: number[] = [];
  /** 1 at the solved vertices. */
  readonly touched: Uint8Array;
  private readonly exitBetas: number[][] = [];

  constructor(
    private readonly mesh: Mesh,
    private readonly beta: readonly BetaEntry[],
  ) {
    this.boundary = new Boundary(mesh);
    this.touched = new Uint8Array(mesh.cut.grid.size);
    for (const family of mesh.families) {
      const vertices = family.corners.map(stepsOf);
      const splits: Split[] = [];
      for (const first of family.cut) {
        const pattern = mesh.pattern(family, first);
        this.add(first, family, vertices, (splits[pattern] ??= splitOf(vertices, pattern)));
      }
    }
  }

  private add(first: number, { corners }: Family, vertices: readonly Vector[], split: Split): void {
    const nodeOf = (vertex: number): number => first + this.mesh.offsets[corners[vertex]];
    const nodes = split.solved.map(nodeOf);
    const points = split.points.map(({ from, to }): Point => {
      const exit =
        from === to ? undefined : this.boundary.exit(nodeOf(from), nodeOf(to), corners[from] ^ corners[to]);
      const t = exit?.fraction ?? 0;
      const place = between(vertices[from], vertices[to], t);
      return { place, exit, owner: split.solved.indexOf(from), hat: 1 - t };
    });

    // u is linear on each piece. The integrals of its gradient, of the hats and of the place are exact.
    const gradients = points.map(() => [0, 0, 0]);
    const masses = nodes.map(() => 0);
    const moment = [0, 0, 0];
    let volume = 0;
    for (const piece of split.pieces) {
      const places = piece.points.map((p) => points[p].place);
      const simplex = simplexOf(places, piece.orientation);
      const share = Math.abs(simplex.volume) / places.length;
      piece.points.forEach((p, k) => {
        addScaled(gradients[p], 1, simplex.gradients[k]);
        addScaled(moment, share, places[k]);
        masses[points[p].owner] += share * points[p].hat;
        volume += share;
      });
    }
    const centroid = this.placeOnSide(first, nodes[0], moment, volume);
    const beta = this.betaAt(centroid);
    const rows = split.hats.map((hat) => {
      const flux = times(hat, beta);
      return gradients.map((gradient) => dot(flux, gradient));
    });
    this.subtractOutflow(rows, points, split);

    nodes.forEach((node, a) => {
      this.touched[node] = 1;
      this.moments.add(node, this.centroids.length / 3, masses[a]);
      points.forEach(({ exit, owner }, p) => {
        if (exit) this.values.add(node, exit.index, -rows[a][p]);
        else this.matrix.add(node, nodes[owner], rows[a][p]);
      });
    });
    this.centroids.push(...centroid);
  }

  /**
   * The flux takes the mean gradient over the cone from the ghost, which is the mean of the nodes, to the
   * facets. Where there are two, one may lie in a plane with the ghost, so neither will do alone.
   */
  private subtractOutflow(rows: number[][], points: readonly Point[], { pieces }: Split): void {
    const ghost = [0, 0, 0];
    for (const { exit, place } of points) if (!exit) addScaled(ghost, 1 / rows.length, place);
    const gradients = points.map(() => [0, 0, 0]);
    // For each node, the integral of its hat times n beta.
    const conormals = rows.map(() => [0, 0, 0]);
    let volume = 0;
    for (const piece of pieces) {
      if (!piece.hasFacet) continue;
      const facet = piece.points.slice(1);
      const cone = simplexOf([ghost, ...facet.map((p) => points[p].place)], piece.orientation);
      volume += cone.volume;
      points.forEach(({ exit }, p) => exit || addScaled(gradients[p], 1 / rows.length, cone.gradients[0]));
      facet.forEach((p, k) => {
        addScaled(gradients[p], 1, cone.gradients[k + 1]);
        // Each vertex's share of the facet's outward area is minus the ghost's gradient.
        const { index, position } = points[p].exit as Exit;
        const beta = (this.exitBetas[index] ??= this.betaAt(position));
        addScaled(conormals[points[p].owner], -points[p].hat, times(cone.gradients[0], beta));
      });
    }
    if (volume > 0)
      rows.forEach((row, a) => gradients.forEach((term, p) => (row[p] -= dot(conormals[a], term) / volume)));
  }

  /** The centroid of a solved part, or a node of it if the true surface leaves the centroid out. */
  private placeOnSide(first: number, node: number, moment: Vector, volume: number): Vector {
    const { cut, region } = this.mesh;
    if (volume > 0) {
      const place = position3(cut.grid, first);
      cut.grid.spacing.forEach((h, axis) => (place[axis] += (h * moment[axis]) / volume));
      if (cut.regionAt(place[0], place[1], place[2]) === region) return place;
    }
    return position3(cut.grid, node);
  }

  /** Nine entries by rows, for lengths in cells. */
  private betaAt([x, y, z]: Vector): number[] {
    const { spacing } = this.mesh.cut.grid;
    const matrix = [0, 0, 0, 0, 0, 0, 0, 0, 0];
    for (const { at, places } of this.beta) {
      const value = at(x, y, z);
      for (const [i, j] of places) matrix[3 * i + j] = value / (spacing[i] * spacing[j]);
    }
    return matrix;
  }
}
