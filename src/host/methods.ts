// The methods of solution by name, and what each can do.
import { GreenfieldError } from '../kernels/errors.js';
import { planBox } from './box/method.js';
import { warnsOfContact } from './contact.js';
import { immersed } from './immersed/immersed.js';
import { schemeMethod } from './immersed/method.js';
import type { Scheme } from './immersed/scheme.js';
import { planKfbi } from './kfbi/method.js';
import type { Method } from './method.js';
import type { Ability, Need } from './problem/needs.js';
import { PUBLISHED } from './schemes/index.js';
import { listOf } from './suggest.js';

interface Entry {
  readonly abilities: readonly Ability[];
  readonly plan: Method;
}

/** What the fast transforms can do. */
const SEPARABLE = ['2D', '3D', 'kappa', 'neumann walls', 'periodic walls', 'open walls', 'order 4'] as const;
const SURFACES = ['interface', 'contact', 'dirichlet surface', 'neumann surface', 'robin surface'] as const;

function entryOf(scheme: Scheme): Entry {
  return {
    abilities: [...scheme.features, 'geometry', 'negative contact'],
    plan: schemeMethod(warnsOfContact(scheme)),
  };
}

export const METHODS: Readonly<Record<string, Entry>> = {
  box: { abilities: [...SEPARABLE, 'plain box'], plan: planBox },
  kfbi: { abilities: [...SEPARABLE, 'geometry', ...SURFACES], plan: planKfbi },
  immersed: entryOf(immersed),
  ...Object.fromEntries(Object.entries<Scheme>(PUBLISHED).map(([name, scheme]) => [name, entryOf(scheme)])),
};

/** The first need that a method cannot meet. */
export function unmet(method: string, needs: readonly Need[]): Need | undefined {
  return needs.find(([ability]) => !METHODS[method].abilities.includes(ability));
}

/** The end of a refusal: the other methods that can do the problem. `immersed` is always one. */
export function advice(refusing: string, needs: readonly Need[]): string {
  const able = Object.keys(METHODS).filter((name) => name !== refusing && !unmet(name, needs));
  return `use ${listOf(able)} for this problem`;
}

export function checkAble(method: string, needs: readonly Need[]): void {
  const need = unmet(method, needs);
  if (!need) return;
  const [ability, field, fact] = need;
  // Another order may serve as well as another method.
  const way = ability === 'order 4' ? 'ask for order 2, or ' : '';
  throw new GreenfieldError(
    'unsupported',
    `${fact}, which ${method} cannot do; ${way}${advice(method, needs)}`,
    field,
  );
}
