// Oevermann and Klein, "A Cartesian grid finite volume method for elliptic equations with variable
// coefficients and embedded interfaces".
import type { CutGrid } from '../../cut/cut-grid.js';
import { ownField } from '../../cut/data.js';
import type { Grid } from '../../grid.js';
import type { Discretisation, Scheme } from '../../immersed/scheme.js';
import { materialsOf, type Material } from '../../immersed/material.js';
import { betaSizes, sampleNodes } from '../../immersed/stencil.js';
import type { Tap } from '../../multigrid/system.js';
import type { Jumps, PointFunction, Spec } from '../../problem/spec.js';
import { addData, interiorMask, loadWalls } from '../assembly.js';
import { Balances } from './balances.js';
import { Cell } from './cell.js';

export const oevermannKlein: Scheme = {
  features: ['2D', 'plain box', 'interface', 'variable beta', 'kappa', 'variable kappa'],
  seesThinParts: false,
  discretise,
};

/** The exact outflow of a bilinear function from each quarter. A cell's beta is kept at its lowest node. */
function bilinearTaps({ spacing, strides }: Grid): Tap[] {
  const [wx, wy] = spacing.map((h) => 1 / (8 * h * h));
  return [0, 1, 2, 3].flatMap((quarter) => {
    const [x, y] = strides.map((stride, axis) => ((quarter >> axis) & 1 ? stride : -stride));
    const cell = { coefficients: 0, shift: Math.min(x, 0) + Math.min(y, 0) };
    return [
      { ...cell, offset: x, scale: 3 * wx - wy },
      { ...cell, offset: y, scale: 3 * wy - wx },
      { ...cell, offset: x + y, scale: wx + wy },
    ];
  });
}

/** Calls `visit` with the corner nodes and the centre of each cell. */
function forEachCell(grid: Grid, visit: (nodes: number[], x: number, y: number) => void): void {
  const { cells, origin, spacing, strides } = grid;
  for (let j = 0; j < cells[1]; j++)
    for (let i = 0, node = j * strides[1]; i < cells[0]; i++, node++)
      visit(
        [node, node + 1, node + strides[1], node + strides[1] + 1],
        origin[0] + (i + 0.5) * spacing[0],
        origin[1] + (j + 0.5) * spacing[1],
      );
}

function discretise(cut: CutGrid, spec: Spec): Discretisation {
  const { grid, regions } = cut;
  const materials = materialsOf(cut, spec) as Material[];

  const interior = interiorMask(cut);
  const regular = interior.slice();
  const cellBetas = new Float64Array(grid.size);
  forEachCell(grid, (nodes, x, y) => {
    const region = regions[nodes[0]];
    const isWhole = nodes.every((node) => regions[node] === region) && cut.regionAt(x, y, 0) === region;
    if (isWhole) cellBetas[nodes[0]] = materials[region].entry(0, 0, [x, y, 0]);
    else for (const node of nodes) regular[node] = 0;
  });
  const isIrregular = (node: number): boolean => interior[node] > regular[node];
  const irregular: number[] = [];
  const balances = new Balances(materials);
  forEachCell(grid, (nodes) => {
    if (isIrregular(nodes[0])) irregular.push(nodes[0]);
    if (nodes.some(isIrregular)) balances.add(new Cell(cut, nodes[0]), isIrregular);
  });
  const { probes } = balances;
  const dataRows = balances.data.finish(irregular, probes.length);

  const hasKappa = spec.sides.some(({ kappa }) => kappa.constant !== 0);
  const diagonal = hasKappa ? sampleNodes(cut, materials, ({ kappa }) => kappa) : undefined;

  return {
    system: {
      grid,
      periodic: cut.periodic,
      size: grid.size,
      places: new Float64Array(0),
      stencil: { regular, coefficients: [cellBetas], diagonal, taps: bilinearTaps(grid) },
      rows: balances.matrix.finish(irregular, grid.size),
      beta: betaSizes(cut, spec),
    },
    load(spec, b, x) {
      const f: PointFunction[] = [];
      for (const { region, f: field } of spec.sides) f[region] = ownField(cut, field, region);
      const data = probes.map((probe) => probe(spec.surface as Jumps, f));
      sampleNodes(cut, f, (at) => at, b);
      for (const node of irregular) b[node] = 0;
      addData(dataRows, data, b);
      loadWalls(cut, spec, x);
    },
  };
}
