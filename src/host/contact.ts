// A negative contact resistance gives energy back, so the problem may be singular or close to it.
import { sidesByRegion, type CutGrid } from './cut/cut-grid.js';
import { surfaceDatum } from './cut/data.js';
import { formatPoint } from './grid.js';
import type { Scheme } from './immersed/scheme.js';
import { bodiesOf, type Jumps, type Spec } from './problem/spec.js';

function contactWarnings(cut: CutGrid, spec: Spec): string[] {
  const sides = sidesByRegion(spec);
  const bodies = bodiesOf(spec);
  for (const [c, { before, after }] of cut.crossings.entries()) {
    if (!sides[before] || !sides[after]) continue;
    const { resistance } = bodies.border(Math.max(before, after), Math.min(before, after)) as Jumps;
    if (surfaceDatum(cut, resistance, cut.inner(c)) >= 0) continue;
    const place = formatPoint(cut.position(cut.inner(c)).slice(0, cut.grid.dimension));
    return [`${resistance.path}: is negative at ${place}; such a problem need not have a unique solution`];
  }
  return [];
}

/** The same scheme, with a warning where a resistance is negative. */
export function warnsOfContact(scheme: Scheme): Scheme {
  return {
    ...scheme,
    discretise(cut, spec, order) {
      const made = scheme.discretise(cut, spec, order);
      // It may be an instance of a class, which spreading would strip of its methods.
      return Object.assign(made, { warnings: [...(made.warnings ?? []), ...contactWarnings(cut, spec)] });
    },
  };
}
