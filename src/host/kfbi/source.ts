// The source F near the surface, as a polynomial on each patch, from one side alone: from its nodes,
// and where it is too thin to have enough, from the surface as well.
import type { PolynomialTable } from '../../kernels/dense.js';
import type { Patches } from './patches.js';

/** Sites for each coefficient. */
const OVERSAMPLING = 3;

export class SourceFit {
  private readonly terms: number;
  private readonly samples: number;
  /** For each patch: its sites (a node, or ~p for point p), and the roots of their weights (0 if unused). */
  private readonly sites: Int32Array;
  private readonly rootWeights: Float64Array;
  private readonly data: Float64Array;

  constructor(
    private readonly patches: Patches,
    private readonly inside: number,
    private readonly degree: number,
  ) {
    const { count, monomials, cloud } = patches;
    this.terms = monomials.exponents.filter(([i, j, k]) => i + j + k <= degree).length;
    this.samples = OVERSAMPLING * this.terms;
    this.sites = new Int32Array(count * this.samples);
    this.rootWeights = new Float64Array(count * this.samples);
    this.data = new Float64Array(this.samples);
    const spiral = outwards(cloud.grid.dimension, degree + 3);
    for (let patch = 0; patch < count; patch++) this.choose(patch, spiral);
  }

  /** The leading monomial coefficients of F on the patch. Without `atPoint`, from the nodes alone. */
  fit(table: PolynomialTable, patch: number, F: Float64Array, atPoint?: (p: number) => number): Float64Array {
    const { patches, samples, data } = this;
    table.begin(samples);
    data.fill(0);
    for (let m = 0; m < samples; m++) {
      const site = this.sites[patch * samples + m];
      const root = this.rootWeights[patch * samples + m];
      if (root === 0) break;
      if (site >= 0) {
        data[m] = root * F[site];
        patches.setSite(table, m, patch, patches.cloud.locate(site), 0, root);
      } else if (atPoint) {
        data[m] = root * atPoint(~site);
        patches.setSite(table, m, patch, patches.cloud.points, ~site, root);
      }
    }
    table.tabulateMonomials(this.terms);
    return table.solveNormal(table.moments(data));
  }

  /** The nodes round a place pushed into the side: round the surface they would span too few layers. */
  private choose(patch: number, spiral: Int32Array): void {
    const { patches, inside, samples, sites, rootWeights: squares } = this;
    const { cloud } = patches;
    const { grid, steps, points, normals } = cloud;
    const p = patches.centres[patch];
    const push = ((inside ? -1 : 1) * (this.degree + 1)) / 2;
    const middle = [0, 1, 2].map((a) => points[3 * p + a] + push * normals[3 * p + a]);
    const anchor = steps.map((step, a) => Math.round(middle[a] / step));
    // Skipping nodes on the finer axes keeps the neighbourhood round.
    const hops = steps.map((step) => Math.round(1 / step));
    const nearGap = cloud.nearGap(p, 3);

    const [first, end] = [patch * samples, (patch + 1) * samples];
    let next = first;
    for (let s = 0; s < spiral.length && next < end; s += 3) {
      let node = 0;
      let square = 0;
      let within = true;
      for (let a = 0; a < steps.length; a++) {
        const index = anchor[a] + hops[a] * spiral[s + a];
        within &&= index >= 0 && index <= grid.cells[a];
        node += index * grid.strides[a];
        square += (index * steps[a] - middle[a]) ** 2;
      }
      if (!within || cloud.inside[node] !== inside || (nearGap && cloud.acrossGap(p, node, inside))) continue;
      sites[next] = node;
      squares[next++] = square;
    }
    if (next - first < samples / 2)
      for (let m = cloud.search.around(points, p, 3) - 1; m >= 0 && next < end; m--) {
        const q = cloud.search.found[m];
        if (cloud.opposite(p, q) && cloud.between(p, q) !== inside) continue;
        sites[next] = ~q;
        squares[next++] = cloud.search.squares[m] + push * push;
      }

    let widest = 1e-9;
    for (let m = first; m < next; m++) widest = Math.max(widest, squares[m]);
    for (let m = first; m < next; m++) this.rootWeights[m] = Math.exp((-2 * squares[m]) / widest);
  }
}

/** The integer 3-vectors within a radius, shortest first. */
function outwards(dimension: number, radius: number): Int32Array {
  const vectors: number[][] = [];
  const depth = dimension === 3 ? radius : 0;
  const square = ([i, j, k]: number[]): number => i * i + j * j + k * k;
  for (let k = -depth; k <= depth; k++)
    for (let j = -radius; j <= radius; j++) for (let i = -radius; i <= radius; i++) vectors.push([i, j, k]);
  const ball = vectors.filter((vector) => square(vector) <= radius * radius);
  return Int32Array.from(ball.sort((p, q) => square(p) - square(q)).flat());
}
