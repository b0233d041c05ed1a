// Schemes with an unknown at each point of the cut grid. A node's row is the equation. A row on a surface
// or a wall is the condition there, in terms of q, the flux out of the point's own region.
import { sidesByRegion, type CutGrid } from '../cut/cut-grid.js';
import { ownField, surfaceDatum } from '../cut/data.js';
import { addProduct } from '../linear/sparse.js';
import type { Spec } from '../problem/spec.js';
import { findFreeSets } from './free.js';
import { materialsOf, type Material } from './material.js';
import { isFixed, Roles, type WallIndex } from './roles.js';
import { Rows, type AddSource, type AddTerm } from './rows.js';
import type { Discretisation } from './scheme.js';
import { betaSizes, fluxStencil, sampleNodes } from './stencil.js';

/** Columns are points. A formula may use the equation: its value is then its row plus multiples of f. */
export interface Formulas {
  /** Of the regular stencil. */
  readonly order: 2 | 4;
  /** Adds -div(beta grad u) at a node that is off the walls, but not regular. */
  operator(material: Material, node: number, add: AddTerm, source: AddSource): void;
  /** Adds q at a crossing point. */
  flux(material: Material, point: number, add: AddTerm, source: AddSource): void;
  /** Adds q at a node on a wall. Only Neumann and Robin walls need it. */
  wallFlux?(material: Material, node: number, wall: WallIndex, add: AddTerm, source: AddSource): void;
}

/** Below this resistance times beta / h, dividing by the resistance would drown the balance of fluxes. */
const TIGHT = 1e-4;

/**
 * How a crossing between two solved regions is posed, with [u] = a + r q_in and q_in + q_out = -b.
 * - `perfect`: r = 0. The inner point has the balance; the outer entry is known, and holds a.
 * - `tight`: the inner point has the balance, and the outer one the jump.
 * - `loose`: each point has its own q, which the jump gives.
 */
interface Contact {
  readonly kind: 'perfect' | 'tight' | 'loose';
  readonly resistance: number;
}

export function withCrossingUnknowns(cut: CutGrid, spec: Spec, formulas: Formulas): Discretisation {
  const { grid, size } = cut;
  const roles = new Roles(cut, spec);
  const materials = materialsOf(cut, spec);
  const materialAt = (point: number): Material => materials[cut.regions[point]] as Material;
  const beta = betaSizes(cut, spec, size);
  const stencil = fluxStencil(cut, spec, formulas.order);
  const step = Math.min(...grid.spacing);

  const contacts = cut.crossings.map((_, c): Contact | undefined => {
    const [inner, outer] = [cut.inner(c), cut.twin(cut.inner(c))];
    if (!roles.isLive(inner) || !roles.isLive(outer) || roles.boundsAt(inner).length > 0) return undefined;
    const resistance = surfaceDatum(cut, roles.jumpsAt(inner).resistance, inner);
    const isTight = Math.abs(resistance) * Math.max(beta[inner], beta[outer]) < TIGHT * step;
    if (isTight) beta[inner] += beta[outer];
    return { kind: resistance === 0 ? 'perfect' : isTight ? 'tight' : 'loose', resistance };
  });
  const contactAt = (point: number): Contact | undefined => contacts[(point - grid.size) >> 1];
  const isOuter = (point: number): boolean => cut.regions[point] < cut.regions[cut.twin(point)];
  const holdsJump = (point: number): boolean => contactAt(point)?.kind === 'perfect' && isOuter(point);

  const free = findFreeSets(cut, roles, materials, stencil, (c) => contacts[c] !== undefined);
  const pins = new Map(free?.pins.map((pin) => [pin, (2 * beta[pin]) / step ** (cut.isNode(pin) ? 2 : 1)]));
  let { diagonal } = stencil;
  for (const [pin, weight] of pins)
    if (stencil.regular[pin]) (diagonal ??= new Float64Array(grid.size))[pin] += weight;

  const rows = new Rows(size);
  /** What the formulas add to the right sides, as a matrix on f at the points. */
  const sources = new Rows(size);
  /** The live points whose right side is not f. */
  const bounded: number[] = [];
  const add: AddTerm = (column, weight) => {
    rows.add(column, weight);
    if (column >= grid.size && holdsJump(column)) rows.add(cut.twin(column), weight);
  };
  const sourceTimes =
    (factor: number): AddSource =>
    (point, multiple) =>
      sources.add(point, -factor * multiple);
  const addFlux = (point: number, factor: number, wall?: WallIndex): void => {
    const scaled: AddTerm = (column, weight) => add(column, factor * weight);
    const source = sourceTimes(factor);
    if (wall) (formulas as Required<Formulas>).wallFlux(materialAt(point), point, wall, scaled, source);
    else formulas.flux(materialAt(point), point, scaled, source);
  };

  function addContact(point: number, { kind, resistance }: Contact): void {
    const twin = cut.twin(point);
    if (kind !== 'loose' && !isOuter(point)) return [point, twin].forEach((side) => addFlux(side, 1));
    const conductance = kind === 'loose' ? 1 / resistance : 1;
    if (kind === 'loose') addFlux(point, 1);
    else addFlux(twin, -resistance);
    add(point, conductance);
    add(twin, -conductance);
  }

  for (let point = 0; point < size; point++) {
    if (stencil.regular[point] || !roles.isLive(point)) continue;
    const bounds = roles.boundsAt(point);
    const contact = cut.isNode(point) ? undefined : contactAt(point);
    if (contact || bounds.length > 0) bounded.push(point);
    if (isFixed(bounds) || (contact && holdsJump(point))) continue;
    for (const bound of bounds) {
      addFlux(point, 1, bound.wall);
      add(point, roles.alpha(point, bound));
    }
    if (contact) addContact(point, contact);
    else if (bounds.length === 0) {
      formulas.operator(materialAt(point), point, add, sourceTimes(1));
      add(point, diagonal?.[point] ?? 0);
    }
    add(point, pins.get(point) ?? 0);
    rows.end(point);
    sources.end(point);
  }
  const shares = sources.finish();
  const sourcesOffNodes = [...new Set(shares.columns.filter((point) => !cut.isNode(point)))];

  function addShares(f: Float64Array, b: Float64Array): void {
    const terms = new Float64Array(shares.targets.length);
    addProduct(shares, f, terms);
    shares.targets.forEach((point, row) => (b[point] += terms[row]));
  }

  function load(spec: Spec, b: Float64Array, x: Float64Array): void {
    const roles = new Roles(cut, spec);
    const f = Array.from(sidesByRegion(spec), (side) => side && ownField(cut, side.f, side.region));
    const atPoints = sampleNodes(cut, f, (at) => at, b).slice();
    for (const point of sourcesOffNodes) {
      const [x, y, z] = cut.position(point);
      atPoints[point] = f[cut.regions[point]]?.(x, y, z) ?? 0;
    }
    for (const point of bounded) {
      const bounds = roles.boundsAt(point);
      const data = bounds.reduce((sum, bound) => sum + roles.datum(bound.condition.g, point, bound), 0);
      b[point] = 0;
      if (bounds.length > 0) (isFixed(bounds) ? x : b)[point] = data;
    }
    contacts.forEach((contact, c) => {
      if (!contact) return;
      const [inner, outer] = [cut.inner(c), cut.twin(cut.inner(c))];
      const { jump, fluxJump } = roles.jumpsAt(inner);
      const [a, balance] = [surfaceDatum(cut, jump, inner), -surfaceDatum(cut, fluxJump, inner)];
      const leak = contact.kind === 'loose' ? a / contact.resistance : 0;
      if (contact.kind === 'loose') [b[inner], b[outer]] = [-leak, balance + leak];
      else [b[inner], (contact.kind === 'tight' ? b : x)[outer]] = [balance, a];
    });
    addShares(atPoints, b);
  }

  /** The right side for f = 1 in the free sets. */
  function unitSource(sets: Int32Array): Float64Array {
    const source = Float64Array.from(sets, (set, point) => Number(set >= 0 && cut.isNode(point)));
    for (const point of bounded) source[point] = 0;
    addShares(
      Float64Array.from(sets, (set) => Number(set >= 0)),
      source,
    );
    return source;
  }

  const { periodic, places } = cut;
  return {
    system: { grid, periodic, size, places, stencil: { ...stencil, diagonal }, rows: rows.finish(), beta },
    load,
    limits: (_, x) => ({
      values: x
        .slice(grid.size)
        .map((value, p) => value + (holdsJump(grid.size + p) ? x[cut.twin(grid.size + p)] : 0)),
    }),
    free: free && { ...free, source: unitSource(free.sets) },
  };
}
