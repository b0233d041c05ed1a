// The extension C is a polynomial on each patch of the surface, fitted to u and du/dn at its members.
import { CAPACITY, type PolynomialTable } from '../../kernels/dense.js';
import { groupBy, thinOut } from '../geometry/neighbours.js';
import { dot3 } from '../geometry/shape.js';
import { Monomials } from '../linear/monomials.js';
import type { Band } from './band.js';
import type { Cloud } from './cloud.js';

/** Patches lie closer where the surface turns: their metric is |dx|^2 + TURNING |dn|^2. */
const TURNING = 9;
/** A point of an opposite sheet is a member only where nothing else is near. */
const OPPOSITE_PENALTY = 64;
/** The radius of curvature that each degree above the least needs. */
const CELLS_PER_DEGREE = 2;
/** Up to this many points, a curve gets a patch for each: they cost next to nothing. */
const SHORT_CURVE = 128;

/**
 * C is wanted at each slot of the band, and at each point along with its normal derivative. These
 * entries, numbered in that order, are stored patch by patch in a "local" vector.
 */
export class Patches {
  readonly count: number;
  readonly monomials: Monomials;
  /** The point at the middle of each patch, and the patch of each point. */
  readonly centres: readonly number[];
  readonly owners: Int32Array;
  /** The degree of each patch's fit. */
  readonly degrees: Uint8Array;
  /** `memberCount` points to a patch, and the square roots of their weights in the fit. */
  readonly memberCount: number;
  readonly members: Int32Array;
  readonly rootWeights: Float64Array;
  /** Patch j holds entries[starts[j]..starts[j + 1]]; `places` is the inverse of `entries`. */
  readonly starts: Int32Array;
  readonly entries: Int32Array;
  readonly places: Int32Array;
  readonly cloud: Cloud;

  constructor(
    readonly band: Band,
    private readonly least: number,
    most: number,
  ) {
    const cloud = (this.cloud = band.cloud);
    const flat = cloud.grid.dimension === 2;
    this.monomials = new Monomials(cloud.grid.dimension, most);
    // With fewer points than it has harmonic polynomials, a body would hold one that vanishes at them all.
    cloud.requirePoints(flat ? 2 * least + 3 : (least + 1) ** 2 + 5);
    // Closer patches err less and save iterations, and cost set-up time and memory.
    // But each seam between two is a source, which a much finer axis magnifies.
    const dense = cloud.count <= SHORT_CURVE && Math.min(...cloud.steps) > 0.25;
    const spacing = !flat ? 3 : dense ? 0 : 2;
    ({ centres: this.centres, owners: this.owners } = cover(cloud, spacing));
    this.count = this.centres.length;

    const wanted = membersFor(cloud, most);
    this.degrees = new Uint8Array(this.count);
    this.memberCount = Math.min(wanted, cloud.count);
    this.members = new Int32Array(this.count * this.memberCount);
    this.rootWeights = new Float64Array(this.members.length);
    for (let patch = 0; patch < this.count; patch++)
      this.enlist(patch, flat ? 0.7 * wanted : 0.75 * Math.sqrt(wanted));

    const slotCount = band.nodes.length;
    const patchOf = new Int32Array(slotCount + 2 * cloud.count);
    band.feet.forEach((foot, slot) => (patchOf[slot] = this.owners[foot]));
    patchOf.set(this.owners, slotCount);
    patchOf.set(this.owners, slotCount + cloud.count);
    ({ starts: this.starts, order: this.entries } = groupBy(patchOf, this.count));
    this.places = new Int32Array(patchOf.length);
    this.entries.forEach((entry, place) => (this.places[entry] = place));
  }

  /** Makes a site take a multiple of the value at 3-vector i of `places`, as seen from the patch's centre. */
  setSite(
    table: PolynomialTable,
    site: number,
    patch: number,
    places: Float64Array,
    i: number,
    factor: number,
  ): void {
    const { points } = this.cloud;
    const c = 3 * this.centres[patch];
    table.value(
      site,
      places[3 * i] - points[c],
      places[3 * i + 1] - points[c + 1],
      places[3 * i + 2] - points[c + 2],
      factor,
    );
  }

  /** Sets the table's sites to the patch's Cauchy data, each times a factor. */
  setMembers(table: PolynomialTable, patch: number, factors?: Float64Array): void {
    table.begin(2 * this.memberCount);
    for (let m = 0; m < 2 * this.memberCount; m++)
      this.setDatum(table, m, patch, this.datum(patch, m), factors ? factors[m] : 1);
  }

  /**
   * Sets the table's sites to the patch's part of the local vector, and calls `visit` with their range
   * in it. On very unequal spacings the part outgrows a table, and comes in several runs.
   */
  forEachRun(table: PolynomialTable, patch: number, visit: (first: number, end: number) => void): void {
    const { nodes } = this.band;
    for (let first = this.starts[patch]; first < this.starts[patch + 1]; first += CAPACITY) {
      const end = Math.min(first + CAPACITY, this.starts[patch + 1]);
      table.begin(end - first);
      for (let place = first; place < end; place++) {
        const entry = this.entries[place];
        if (entry < nodes.length)
          this.setSite(table, place - first, patch, this.cloud.locate(nodes[entry]), 0, 1);
        else this.setDatum(table, place - first, patch, entry - nodes.length, 1);
      }
      visit(first, end);
    }
  }

  /** The Cauchy datum behind column m of a patch's fit: the members' values, then their derivatives. */
  datum(patch: number, m: number): number {
    const { memberCount } = this;
    const at = patch * memberCount + m;
    return m < memberCount ? this.members[at] : this.members[at - memberCount] + this.cloud.count;
  }

  /** Datum p is the value at point p, and datum count + p the normal derivative there. */
  private setDatum(table: PolynomialTable, site: number, patch: number, datum: number, factor: number): void {
    const { points, normals: n, count } = this.cloud;
    const p = datum < count ? datum : datum - count;
    this.setSite(table, site, patch, points, p, datum < count ? factor : 0);
    if (datum >= count) table.slope(site, factor * n[3 * p], factor * n[3 * p + 1], factor * n[3 * p + 2]);
  }

  /** Takes the nearest points as members; about `radius` should hold enough of them. */
  private enlist(patch: number, radius: number): void {
    const { cloud, memberCount } = this;
    const { found, squares } = cloud.search;
    const centre = this.centres[patch];
    const members = this.members.subarray(patch * memberCount, (patch + 1) * memberCount);
    const costs = this.rootWeights.subarray(patch * memberCount, (patch + 1) * memberCount);
    for (const reach of [radius, 2 * radius]) {
      costs.fill(Infinity);
      members.fill(centre);
      for (let m = cloud.search.around(cloud.points, centre, reach) - 1; m >= 0; m--) {
        const cost = squares[m] + (cloud.opposite(centre, found[m]) ? OPPOSITE_PENALTY : 0);
        let rank = memberCount;
        for (; rank > 0 && costs[rank - 1] > cost; rank--)
          if (rank < memberCount) {
            costs[rank] = costs[rank - 1];
            members[rank] = members[rank - 1];
          }
        if (rank === memberCount) continue;
        costs[rank] = cost;
        members[rank] = found[m];
      }
      if (costs[memberCount - 1] <= reach * reach) break;
    }

    const known = costs.findLastIndex(Number.isFinite) + 1;
    if (known < (cloud.grid.dimension === 2 ? 5 : 14)) throw cloud.tooSmall(centre);
    // Where the surface bends within a few cells, a higher degree would only add noise.
    let bend = 0;
    for (const p of members.subarray(1, membersFor(cloud, this.least)))
      if (p !== centre && !cloud.opposite(p, centre)) bend = Math.max(bend, cloud.curvature(p, centre));
    let degree = this.monomials.degree;
    while (
      degree > this.least &&
      (bend * CELLS_PER_DEGREE * (degree - this.least) > 1 || membersFor(cloud, degree) > known)
    )
      degree--;
    this.degrees[patch] = degree;

    const used = Math.min(known, membersFor(cloud, degree));
    const widest = costs[used - 1];
    for (let m = 0; m < memberCount; m++) costs[m] = m < used ? Math.exp((-2 * costs[m]) / widest) : 0;
  }
}

/** Each member brings two data, so this is half as many again as a fit of the degree has unknowns, or more. */
function membersFor({ grid }: Cloud, degree: number): number {
  return grid.dimension === 2 ? degree + 3 : (degree + 1) * (degree + 2) + 2;
}

/** Centres about `spacing` apart, and the nearest of them to each point. */
function cover(cloud: Cloud, spacing: number): { centres: number[]; owners: Int32Array } {
  const { points, normals, search } = cloud;
  const metric = (p: number, q: number, square: number): number =>
    square + 2 * TURNING * (1 - dot3(normals, p, normals, q));
  const { chosen: centres, owners } = thinOut(
    points,
    search,
    spacing,
    (p, q, square) => metric(p, q, square) < spacing ** 2,
  );
  const nearest = new Float64Array(cloud.count).fill(Infinity);
  centres.forEach((centre, patch) => {
    for (let m = search.around(points, centre, spacing) - 1; m >= 0; m--) {
      const p = search.found[m];
      const distance = metric(centre, p, search.squares[m]);
      if (distance >= nearest[p]) continue;
      nearest[p] = distance;
      owners[p] = patch;
    }
  });
  return { centres, owners };
}
