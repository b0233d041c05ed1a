// The test problems of six papers, with the largest nodal errors that they print.
//
// Where a paper leaves something out or misprints it, the files in published/ hold this reading:
// - Cisternino and Weynans: their unknowns are at the centres of the cells. Problem 2's geometry is a
//   guess, and problem 4's constant C = 0.1 is inferred.
// - Oevermann and Klein: we have the problem, but not its table.
// - Wang and Shi: the box is inferred, and a sign in the star's level set is corrected.
// - Cao et al.: the tables count nodes, one more than `cells`. Example 4.1 has m = 3 and the sign of its
//   resistance corrected. Example 4.4 is example 4.3 with the names of the sides exchanged.
// - Pan et al.: the figures are those of scheme 2. Example 4.7's level set is its curve with t eliminated.
// - Gamage et al.: N counts the interior nodes, one fewer than `cells`. Example 1's figures are round-off.
import { readFileSync } from 'node:fs';
import type { Problem, Side } from '../../../src/index.js';

/** By the method that each paper describes. */
export const PAPERS = {
  'cisternino-weynans': {
    authors: 'Cisternino and Weynans',
    title: 'A parallel second order Cartesian method for elliptic interface problems',
  },
  'oevermann-klein': {
    authors: 'Oevermann and Klein',
    title:
      'A Cartesian grid finite volume method for elliptic equations with variable coefficients and embedded interfaces',
  },
  'wang-shi': {
    authors: 'Wang and Shi',
    title:
      'Numerical method for solving matrix coefficient elliptic equation on irregular domains with sharp-edged boundaries',
  },
  cao: {
    authors: 'Cao, Jia, Yuan and Yuan',
    title:
      'A finite difference method for two dimensional elliptic interface problems with imperfect contact',
  },
  imib: {
    authors: 'Pan, Tan and Hu',
    title: 'An interpolation matched interface and boundary method for elliptic interface problems',
  },
  'direct-iim': {
    authors: 'Gamage, Peng and Li',
    title: 'A direct method for solving three-dimensional elliptic interface problems',
  },
};

export type SchemeName = keyof typeof PAPERS;

export interface Case extends Pick<Problem, 'box' | 'outside' | 'surface'> {
  readonly scheme: SchemeName;
  /** The paper's authors and title. */
  readonly source: string;
  /** As in the paper, such as `example 4.1, kappa = 10`. `beta 1 : 100` is inside to outside. */
  readonly name: string;
  readonly table: string;
  readonly geometry: string;
  readonly inside: Side;
  /** A part of the inside that is not solved. */
  readonly hole?: { readonly geometry: string; readonly surface: { readonly dirichlet: number } };
  /** From the coarsest grid to the finest. `cells` has a count for each axis. */
  readonly published: readonly { readonly cells: readonly number[]; readonly error: number }[];
}

interface Entry extends Omit<Case, 'scheme' | 'source' | 'published'> {
  readonly cells: readonly Problem['cells'][];
  readonly errors: readonly number[];
}

function casesOf(scheme: SchemeName): Case[] {
  const text = readFileSync(new URL(`published/${scheme}.json`, import.meta.url), 'utf8');
  const { authors, title } = PAPERS[scheme];
  return (JSON.parse(text) as Entry[]).map(({ cells, errors, ...entry }) => ({
    ...entry,
    scheme,
    source: `${authors}, ${title}`,
    published: cells.map((counts, row) => ({
      cells: typeof counts === 'number' ? entry.box.map(() => counts) : counts,
      error: errors[row],
    })),
  }));
}

export const CASES: readonly Case[] = (Object.keys(PAPERS) as SchemeName[]).flatMap(casesOf);

/** Each side has its `exact`, so the solution's `error.max` is the figure to compare. No method is named. */
export function problemOf(
  { box, geometry, inside, outside, surface, hole }: Case,
  cells: Problem['cells'],
): Problem {
  const common = { box, cells, outside };
  return hole
    ? { ...common, bodies: [{ geometry, inside }, hole] }
    : { ...common, geometry, inside, surface };
}
