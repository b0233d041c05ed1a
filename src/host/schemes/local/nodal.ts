// A system whose only unknowns are the inner nodes: the centred stencil, and a scheme's rows at the surface.
import { sidesByRegion, type CutGrid } from '../../cut/cut-grid.js';
import { ownField } from '../../cut/data.js';
import { dot } from '../../elements/matrix.js';
import { isOnWall } from '../../grid.js';
import { Rows, type AddTerm } from '../../immersed/rows.js';
import type { Discretisation } from '../../immersed/scheme.js';
import { betaSizes, fluxStencil, sampleNodes } from '../../immersed/stencil.js';
import type { Spec } from '../../problem/spec.js';
import { loadWalls } from '../assembly.js';
import type { Expansion, Form } from './expansion.js';
import type { Interface } from './interface.js';

/** What the data at one patch add to the right side of a row. */
export interface Correction {
  readonly expansion: Expansion;
  readonly form: Form;
}

/** Gives the terms of the row of a node that has a cut arm, which must add up to f and the corrections. */
export type IrregularRow = (node: number, add: AddTerm) => Correction[];

export function onNodes(cut: CutGrid, spec: Spec, surface: Interface, row: IrregularRow): Discretisation {
  const { grid, periodic } = cut;
  const rows = new Rows(grid.size);
  const corrections = new Map<number, Correction[]>();
  const stencil = fluxStencil(cut, spec, 2);
  for (let node = 0; node < grid.size; node++) {
    if (stencil.regular[node] || isOnWall(grid, node)) continue;
    corrections.set(node, row(node, rows.add));
    rows.end(node);
  }
  const [places, beta] = [new Float64Array(0), betaSizes(cut, spec)];
  return {
    system: { grid, periodic, size: grid.size, places, stencil, rows: rows.finish(), beta },
    warnings: surface.warnings,
    load(data, b, x) {
      sampleNodes(cut, sidesByRegion(data), ({ f, region }) => ownField(cut, f, region), b);
      const read = surface.reader(data);
      for (const [node, list] of corrections)
        for (const { expansion, form } of list) b[node] += dot(form, read(expansion));
      loadWalls(cut, data, x);
    },
  };
}
