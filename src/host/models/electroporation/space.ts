// The cells and the bath on a cut grid: a contact problem, with a potential on each side of every crossing.
import { CutGrid } from '../../cut/cut-grid.js';
import { number } from '../../expression/tree.js';
import type { Grid } from '../../grid.js';
import { immersed } from '../../immersed/immersed.js';
import { areaOf } from '../../immersed/quadrature.js';
import { Roles } from '../../immersed/roles.js';
import { pinchWarnings, thinPartWarnings } from '../../immersed/warnings.js';
import type { GridSystem } from '../../multigrid/system.js';
import { refuse } from '../../problem/check.js';
import type { Field, Jumps, SideSpec, Spec } from '../../problem/spec.js';
import { termOf } from '../../problem/value.js';
import { cisterninoWeynans } from '../../schemes/cisternino-weynans.js';
import type { Settings } from './settings.js';

/** A point of a membrane. */
export interface Site {
  /** The points of the cut grid on its two sides. */
  readonly inner: number;
  readonly outer: number;
  /** An index into the cells. */
  readonly cell: number;
  readonly area: number;
}

export interface Space {
  readonly cut: CutGrid;
  readonly roles: Roles;
  /** With membranes of the given conductances. */
  readonly system: GridSystem;
  readonly sites: readonly Site[];
  readonly order: number;
  readonly warnings: readonly string[];
}

const constant = (value: number): Field => termOf(number(value), 'model');

function specOf(grid: Grid, { cells, bath, walls }: Settings, conductances: readonly number[]): Spec {
  const zero = constant(0);
  const side = (conductivity: number, region: number): SideSpec => {
    const name = region > 0 ? 'inside' : 'outside';
    return { name, region, walls, beta: constant(conductivity), kappa: zero, f: zero };
  };
  const sides = [...cells.map(({ conductivity }, c) => side(conductivity, c + 1)), side(bath, 0)];
  const borders = conductances.map((conductance): Jumps => {
    return { kind: 'interface', jump: zero, fluxJump: zero, resistance: constant(1 / conductance) };
  });
  const geometries = cells.map(({ geometry }) => geometry);
  return { grid, sides, bodies: { geometries, border: (body) => borders[body - 1] } };
}

/** `conductances` are by cell. */
export function discretise(
  grid: Grid,
  settings: Settings,
  conductances: readonly number[],
  order: 2 | 4,
): Space {
  const scheme = settings.scheme === 'immersed' ? immersed : cisterninoWeynans;
  const spec = specOf(grid, settings, conductances);
  const cut = new CutGrid(spec, scheme.seesThinParts);
  const roles = new Roles(cut, spec);

  // Where a membrane meets an electrode, both its sides are fixed.
  const sites = cut.crossings
    .map((_, c) => cut.inner(c))
    .filter((inner) => roles.boundsAt(inner).length === 0)
    .map((inner) => ({
      inner,
      outer: cut.twin(inner),
      cell: cut.regions[inner] - 1,
      area: areaOf(cut, inner),
    }));
  const met = new Set(sites.map(({ cell }) => cell));
  settings.cells.forEach(({ path }, c) => {
    if (!met.has(c))
      refuse(
        path,
        'no membrane was found: the shape misses the box, is hidden, or is too small for the grid',
      );
  });

  const { system, free, warnings = [] } = scheme.discretise(cut, spec, order);
  if (free) refuse('walls', 'nothing holds the potential; make a wall an electrode (dirichlet or robin)');
  return {
    cut,
    roles,
    system,
    sites,
    order: scheme.features.includes('order 4') ? order : 2,
    warnings: [...cut.warnings, ...thinPartWarnings(cut, spec), ...pinchWarnings(cut, spec), ...warnings],
  };
}
