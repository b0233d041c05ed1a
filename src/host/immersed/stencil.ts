// The regular rows. A(h) is the centred flux form of -div(beta grad), with the diagonal of beta at the
// midpoints of edges and the rest at nodes. Order 4 takes (4 A(h) - A(2h)) / 3.
import type { CutGrid } from '../cut/cut-grid.js';
import { forEachRow, position3, type Grid } from '../grid.js';
import type { Stencil, Tap } from '../multigrid/system.js';
import type { PointFunction, Spec } from '../problem/spec.js';
import { materialsOf, type Material } from './material.js';

export function fluxStencil(cut: CutGrid, spec: Spec, order: 2 | 4): Stencil {
  const { strides, spacing } = cut.grid;
  const materials = materialsOf(cut, spec);
  const solved = materials.filter((material) => material !== undefined);
  const coefficients: Float64Array[] = [];
  const isScalar = spec.sides.every(({ beta }) => 'path' in beta);
  const atNodes = (k: number, l: number): Float64Array =>
    sampleNodes(cut, materials, ({ beta }) => beta[k][l]);
  const scalar = isScalar ? atNodes(0, 0) : undefined;

  // Terms of A(h) and of A(2h).
  const narrow: Tap[] = [];
  const wide: Tap[] = [];
  strides.forEach((stride, k) => {
    const nodal = scalar ?? atNodes(k, k);
    const halves = sampleMidpoints(cut, materials, k, nodal);
    const onEdges = coefficients.push(halves) - 1;
    const scale = spacing[k] ** -2;
    narrow.push({ offset: stride, scale, coefficients: onEdges, shift: 0 });
    narrow.push({ offset: -stride, scale, coefficients: onEdges, shift: -stride });
    if (order === 4) {
      const limited = limit(nodal, halves, stride);
      const onNodes = coefficients.includes(limited)
        ? coefficients.indexOf(limited)
        : coefficients.push(limited) - 1;
      for (const shift of [stride, -stride])
        wide.push({ offset: 2 * shift, scale: scale / 4, coefficients: onNodes, shift });
    }

    strides.forEach((across, l) => {
      if (l === k || !solved.some(({ beta }) => beta[k][l])) return;
      const mixed = coefficients.push(atNodes(k, l)) - 1;
      for (const [taps, step] of [
        [narrow, 1],
        [wide, 2],
      ] as const)
        for (const s of [-step, step])
          for (const t of [-step, step]) {
            const scale = 1 / (4 * s * t * spacing[k] * spacing[l]);
            taps.push({ offset: s * stride + t * across, scale, coefficients: mixed, shift: s * stride });
          }
    });
  });

  const times = (factor: number, taps: Tap[]): Tap[] =>
    taps.map((tap) => ({ ...tap, scale: factor * tap.scale }));
  const isFull = solved.some(({ isDiagonal }) => !isDiagonal);
  if (isFull) checkDefinite(cut, materials);
  return {
    regular: regularNodes(cut, materials, order / 2, isFull),
    coefficients,
    diagonal: spec.sides.some(({ kappa }) => kappa.constant !== 0)
      ? sampleNodes(cut, materials, ({ kappa }) => kappa)
      : undefined,
    ...(order === 2
      ? { taps: narrow }
      : { taps: [...times(4 / 3, narrow), ...times(-1 / 3, wide)], guide: narrow }),
  };
}

/** `GridSystem.beta` for a system whose entries are the points of the cut grid, or its first `size`. */
export function betaSizes(cut: CutGrid, spec: Spec, size = cut.grid.size): Float32Array {
  const materials = materialsOf(cut, spec);
  const sizes = new Float32Array(size);
  const axes = spec.sides.every(({ beta }) => 'path' in beta) ? 1 : cut.grid.dimension;
  for (let k = 0; k < axes; k++) {
    const entries = sampleNodes(cut, materials, ({ beta }) => beta[k][k]);
    for (let node = 0; node < entries.length; node++) sizes[node] += entries[node] / axes;
  }
  for (let point = cut.grid.size; point < size; point++)
    sizes[point] = materials[cut.regions[point]]?.size(cut.position(point)) ?? 0;
  return sizes;
}

type Materials = readonly (Material | undefined)[];

/** Each solved region's function at its nodes, and zero elsewhere. */
export function sampleNodes<Owner>(
  { grid, regions }: CutGrid,
  owners: readonly (Owner | undefined)[],
  pick: (owner: Owner) => PointFunction | undefined,
  out: Float64Array = new Float64Array(grid.size),
): Float64Array {
  const functions = Array.from(owners, (owner) => owner && pick(owner));
  const [cells, x0, h] = [grid.cells[0], grid.origin[0], grid.spacing[0]];
  forEachRow(grid, (first, y, z) => {
    for (let i = 0; i <= cells; i++) out[first + i] = functions[regions[first + i]]?.(x0 + i * h, y, z) ?? 0;
  });
  return out;
}

/** At each node, the diagonal entry of beta halfway to the next node along the axis, if that edge is whole. */
function sampleMidpoints(
  cut: CutGrid,
  materials: Materials,
  axis: number,
  nodal: Float64Array,
): Float64Array {
  const { grid, regions } = cut;
  const stride = grid.strides[axis];
  const out = new Float64Array(grid.size);
  const [cells, x0, h] = [grid.cells[0], grid.origin[0], grid.spacing[0]];
  const [dx, dy, dz] = [0, 1, 2].map((a) => (a === axis ? grid.spacing[a] / 2 : 0));
  const isWhole = (node: number): boolean =>
    node >= 0 && cut.arm(node, axis, 1) === node + stride && node + stride < grid.size;
  forEachRow(grid, (first, y, z) => {
    for (let i = 0, node = first; i <= cells; i++, node++) {
      const material = materials[regions[node]];
      if (!material || !isWhole(node)) continue;
      if (!material.fields[axis][axis]?.nodal && !cut.isBridged(node, axis)) {
        out[node] = (material.beta[axis][axis] as PointFunction)(x0 + i * h + dx, y + dy, z + dz);
        continue;
      }
      // The cubic through four nodes, unless they are missing or the data are too rough for it.
      const mean = (nodal[node] + nodal[node + stride]) / 2;
      const outer = isWhole(node - stride) && isWhole(node + stride);
      const bend = outer ? (2 * mean - nodal[node - stride] - nodal[node + 2 * stride]) / 16 : 0;
      out[node] = Math.abs(bend) < mean / 4 ? mean + bend : mean;
    }
  });
  return out;
}

/** A(2h) must not outweigh A(h), as it would where beta jumps. Smooth values come back as they are. */
function limit(nodal: Float64Array, halves: Float64Array, stride: number): Float64Array {
  let limited = nodal;
  for (let node = stride; node < nodal.length; node++) {
    const most = 2 * Math.min(halves[node - stride], halves[node]);
    if (most === 0 || nodal[node] <= most) continue;
    if (limited === nodal) limited = nodal.slice();
    limited[node] = most;
  }
  return limited;
}

function checkDefinite(cut: CutGrid, materials: Materials): void {
  const varies = materials.map((material) =>
    material?.fields.flat().some((field) => field && field.constant === undefined),
  );
  for (let node = 0; node < cut.grid.size; node++)
    if (varies[cut.regions[node]]) materials[cut.regions[node]]?.matrix(position3(cut.grid, node));
}

/** The solved nodes whose stencil, a cross or a full block of this reach, meets no surface and no wall. */
function regularNodes(cut: CutGrid, materials: Materials, reach: number, isFull: boolean): Uint8Array {
  const { grid, regions } = cut;
  const regular = new Uint8Array(grid.size);
  for (let node = 0; node < grid.size; node++)
    regular[node] = materials[regions[node]] && cut.isPlain(node) ? 1 : 0;
  if (!isFull && reach === 1) return regular;
  // A plain node's arms are whole, so one layer fewer than the reach must be plain.
  if (!isFull) return erode(grid, regular, grid.strides);
  const block = reach === 1 ? [grid.strides] : [...grid.strides.map((stride) => [stride]), grid.strides];
  return block.reduce((mask: Uint8Array, strides) => erode(grid, mask, strides), regular);
}

/** Keeps the nodes whose neighbours at these strides are marked too. No node on a wall is marked. */
function erode({ size }: Grid, mask: Uint8Array, strides: readonly number[]): Uint8Array {
  const kept = mask.slice();
  for (const stride of strides)
    for (let node = stride; node < size - stride; node++)
      kept[node] &= mask[node - stride] & mask[node + stride];
  return kept;
}
