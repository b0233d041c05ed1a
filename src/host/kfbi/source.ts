// The source F near the surface, as a polynomial on each patch, from one side alone: from its nodes,
// and where it is too thin to have enough, from the surface as well.
import { factorNormal, solveNormal } from '../linear/least-squares.js';
import type { Patches } from './patches.js';

/** Nodes for each coefficient. */
const OVERSAMPLING = 3;

export class SourceFit {
  private readonly width: number;
  private readonly samples: number;
  /** For each patch: its sites (a node, or ~p for point p), their weights (0 if unused), and the normal equations. */
  private readonly sites: Int32Array;
  private readonly weights: Float64Array;
  private readonly factors: Float64Array;

  constructor(
    private readonly patches: Patches,
    private readonly inside: number,
    private readonly degree: number,
  ) {
    const { count, monomials, cloud } = patches;
    const width = (this.width = monomials.exponents.filter(([i, j, k]) => i + j + k <= degree).length);
    const samples = (this.samples = OVERSAMPLING * width);
    this.sites = new Int32Array(count * samples);
    this.weights = new Float64Array(count * samples);
    this.factors = new Float64Array(count * width * width);

    const spiral = outwards(cloud.grid.dimension, degree + 3);
    const B = new Float64Array(width * samples);
    for (let patch = 0; patch < count; patch++) {
      this.choose(patch, spiral);
      for (let m = 0; m < samples; m++) {
        const row = patches.monomialsAt(patch, this.locate(this.sites[patch * samples + m]), 0);
        const root = Math.sqrt(this.weights[patch * samples + m]);
        for (let j = 0; j < width; j++) B[j * samples + m] = root * row[j];
      }
      factorNormal(B, width, samples, this.factor(patch));
    }
  }

  /** Writes the leading monomial coefficients of F on the patch. */
  fit(patch: number, F: Float64Array, atPoint: (p: number) => number, out: Float64Array): void {
    const { patches, width, samples } = this;
    out.fill(0);
    for (let m = patch * samples; m < (patch + 1) * samples && this.weights[m] > 0; m++) {
      const site = this.sites[m];
      const value = this.weights[m] * (site < 0 ? atPoint(~site) : F[site]);
      const row = patches.monomialsAt(patch, this.locate(site), 0);
      for (let j = 0; j < width; j++) out[j] += value * row[j];
    }
    solveNormal(this.factor(patch), width, out, 1);
  }

  private locate(site: number): Float64Array {
    const { cloud } = this.patches;
    return site < 0 ? cloud.points.subarray(3 * ~site) : cloud.locate(site);
  }

  private factor(patch: number): Float64Array {
    return this.factors.subarray(patch * this.width ** 2, (patch + 1) * this.width ** 2);
  }

  /** The nodes round a place pushed into the side: round the surface they would span too few layers. */
  private choose(patch: number, spiral: readonly number[][]): void {
    const { patches, inside, samples } = this;
    const { cloud } = patches;
    const { grid, steps } = cloud;
    const p = patches.centres[patch];
    const push = ((inside ? -1 : 1) * (this.degree + 1)) / 2;
    const middle = Float64Array.from(
      [0, 1, 2],
      (a) => cloud.points[3 * p + a] + push * cloud.normals[3 * p + a],
    );
    const anchor = steps.map((step, a) => Math.round(middle[a] / step));
    // Skipping nodes on the finer axes keeps the neighbourhood round.
    const hops = steps.map((step) => Math.round(1 / step));
    const nearGap = cloud.nearGap(p, 3);

    const first = patch * samples;
    let count = 0;
    let widest = 0;
    const take = (site: number): void => {
      const place = this.locate(site);
      const square = (place[0] - middle[0]) ** 2 + (place[1] - middle[1]) ** 2 + (place[2] - middle[2]) ** 2;
      widest = Math.max(widest, square);
      this.sites[first + count] = site;
      this.weights[first + count++] = square;
    };
    for (let s = 0; s < spiral.length && count < samples; s++) {
      let node = 0;
      for (let a = 0; a < steps.length; a++) {
        const index = anchor[a] + hops[a] * spiral[s][a];
        node += index < 0 || index > grid.cells[a] ? -Infinity : index * grid.strides[a];
      }
      if (node < 0 || cloud.inside[node] !== inside || (nearGap && cloud.acrossGap(p, node, inside)))
        continue;
      take(node);
    }
    if (count < samples / 2)
      for (let m = cloud.search.around(cloud.points, p, 3) - 1; m >= 0 && count < samples; m--) {
        const q = cloud.search.found[m];
        if (!cloud.opposite(p, q) || cloud.between(p, q) === inside) take(~q);
      }
    for (let m = first; m < first + count; m++)
      this.weights[m] = Math.exp((-4 * this.weights[m]) / (widest + 1e-9));
  }
}

/** The integer vectors within a radius, shortest first. */
function outwards(dimension: number, radius: number): number[][] {
  const vectors: number[][] = [];
  const depth = dimension === 3 ? radius : 0;
  for (let k = -depth; k <= depth; k++)
    for (let j = -radius; j <= radius; j++)
      for (let i = -radius; i <= radius; i++) vectors.push([i, j, k, i * i + j * j + k * k]);
  return vectors.filter((vector) => vector[3] <= radius * radius).sort((p, q) => p[3] - q[3]);
}
