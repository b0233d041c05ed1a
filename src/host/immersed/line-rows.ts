// Rows from difference formulas along the lines of the grid. They are short, and serve nearly all nodes.
import type { CutGrid } from '../cut/cut-grid.js';
import { lineThrough, type Stop } from '../cut/lines.js';
import { differenceWeights } from '../linear/lagrange.js';
import type { Material } from './material.js';
import type { AddTerm } from './rows.js';

/** Past this ratio on one line, beta is no polynomial, and only the flux form is safe. */
const ROUGH = 8;
/** Nor is it, if one step changes it by more than this share, and by far more than all others together. */
const [JUMP, DOMINANT] = [0.05, 4];

/** The flux form of -d/dk (beta_kk du/dk), with arms that end at the surface (Shortley and Weller). */
export function addShortArms(
  cut: CutGrid,
  material: Material,
  node: number,
  axis: number,
  add: AddTerm,
): void {
  const h = cut.grid.spacing[axis];
  const lengths = [0, 1].map((end) => h * cut.armLength(node, axis, end));
  lengths.forEach((length, end) => {
    const midpoint = cut.position(node);
    // An arm that wraps down starts from the upper wall.
    if (end === 0 && cut.coordinate(node, axis) === 0) midpoint[axis] += h * cut.grid.cells[axis];
    midpoint[axis] += (end - 0.5) * length;
    const weight = (2 * material.entry(axis, axis, midpoint)) / (length * (lengths[0] + lengths[1]));
    add(node, weight);
    add(cut.arm(node, axis, end), -weight);
  });
}

/** Adds -div(beta grad u) at a node, unless its lines are too short. Says whether it did. */
export function addLineOperator(
  cut: CutGrid,
  material: Material,
  node: number,
  order: number,
  add: AddTerm,
): boolean {
  const { spacing } = cut.grid;
  const lines = spacing.map((_, axis) => lineThrough(cut, node, axis, order, order + 2));
  if (lines.some((line, axis) => isShort(cut, line, axis, order))) return false;
  const entries = lines.map((line, axis) => {
    const { constant } = material.fields[axis][axis] ?? {};
    return line.map(({ point }) => constant ?? material.entry(axis, axis, cut.position(point)));
  });
  const isRough = entries.map((betas, axis) => isNoPolynomial(lines[axis], betas));
  if (isRough.some((rough, axis) => rough && Math.min(cut.arm(node, axis, 0), cut.arm(node, axis, 1)) < 0))
    return false;
  if (!material.isDiagonal && !addMixedTerms(cut, material, node, order, add)) return false;

  lines.forEach((line, axis) => {
    if (isRough[axis]) return addShortArms(cut, material, node, axis, add);
    const betas = entries[axis];
    const [, first, second] = weightsOn(line);
    const slope = betas.reduce((sum, beta, j) => sum + first[j] * (beta - betas[0]), 0);
    addDifferences(line, (j) => -(betas[0] * second[j] + slope * first[j]) / spacing[axis] ** 2, add);
  });
  return true;
}

/**
 * Adds the flux out through the lower (0) or upper (1) wall, plus the multiple of the equation that
 * cancels its farthest weight. Returns the multiple of f, or nothing if the node's lines are too short.
 */
export function addLineFlux(
  cut: CutGrid,
  material: Material,
  node: number,
  [axis, end]: readonly [number, number],
  order: number,
  add: AddTerm,
): number | undefined {
  const { spacing } = cut.grid;
  const position = cut.position(node);
  const lines = spacing.map((_, l) => lineThrough(cut, node, l, order, order + 2));
  if (lines.some((line) => hasCrossing(cut, line.slice(0, 3)))) return undefined;
  const [, first, second] = weightsOn(lines[axis]);
  const depth = spacing[axis] * Math.abs(first[first.length - 1] / second[second.length - 1]);
  if (!addLineOperator(cut, material, node, order, (column, weight) => add(column, depth * weight)))
    return undefined;
  add(node, depth * material.kappaAt(position));
  lines.forEach((line, l) => {
    const factor = ((2 * end - 1) * material.entry(axis, l, position)) / spacing[l];
    const [, first] = weightsOn(line);
    addDifferences(line, (j) => factor * first[j], add);
  });
  return -depth;
}

/** -d/dk (beta_kl du/dl) for k other than l, as a difference of differences. It needs a block of nodes. */
function addMixedTerms(cut: CutGrid, material: Material, node: number, order: number, add: AddTerm): boolean {
  const { spacing } = cut.grid;
  const terms: [line: Stop[], factor: number][] = [];
  const nodesThrough = (point: number, axis: number): Stop[] | undefined => {
    const line = lineThrough(cut, point, axis, order, order + 1);
    return isShort(cut, line, axis, order) || line.some(({ point }) => !cut.isNode(point) || cut.isCut(point))
      ? undefined
      : line;
  };
  for (let k = 0; k < spacing.length; k++) {
    const outer = nodesThrough(node, k);
    if (!outer) return false;
    const [, first] = weightsOn(outer);
    for (let l = 0; l < spacing.length; l++)
      for (let j = 0; l !== k && material.beta[k][l] && j < outer.length; j++) {
        const inner = nodesThrough(outer[j].point, l);
        if (!inner) return false;
        const beta = material.entry(k, l, cut.position(outer[j].point));
        terms.push([inner, (-first[j] * beta) / (spacing[k] * spacing[l])]);
      }
  }
  for (const [line, factor] of terms) {
    const [, first] = weightsOn(line);
    addDifferences(line, (j) => factor * first[j], add);
  }
  return true;
}

function isNoPolynomial(line: readonly Stop[], betas: readonly number[]): boolean {
  const [least, most] = [Math.min(...betas), Math.max(...betas)];
  if (most > ROUGH * least) return true;
  if (most < (1 + JUMP) * least || line.length < 4) return false;
  const along = [...line.keys()].sort((i, j) => line[i].offset - line[j].offset).map((j) => betas[j]);
  const steps = along.slice(1).map((beta, j) => Math.abs(beta - along[j]));
  const largest = Math.max(...steps);
  return largest > DOMINANT * (steps.reduce((sum, step) => sum + step) - largest);
}

/** A line from wall to wall is all that there is, however few its points. */
function isShort(cut: CutGrid, line: readonly Stop[], axis: number, order: number): boolean {
  return line.length <= order && (line.length <= cut.grid.cells[axis] || hasCrossing(cut, line));
}

const hasCrossing = (cut: CutGrid, line: readonly Stop[]): boolean =>
  line.some(({ point }) => !cut.isNode(point));

const weightsOn = (line: readonly Stop[]): number[][] => differenceWeights(line.map(({ offset }) => offset));

/** Weights on differences from the first point, so that constants vanish exactly. */
function addDifferences(line: readonly Stop[], weightOf: (j: number) => number, add: AddTerm): void {
  for (let j = 1; j < line.length; j++) {
    const weight = weightOf(j);
    add(line[j].point, weight);
    add(line[0].point, -weight);
  }
}
