// Reads the species of a model file.
import type { Expression } from '../../expression/tree.js';
import { AXIS_NAMES } from '../../grid.js';
import { expected, isObject, namesIn, readObject, refuse } from '../../problem/check.js';
import { A_CONDITION } from '../../problem/conditions.js';
import type { Condition, Walls } from '../../problem/spec.js';
import type { Term } from '../../problem/value.js';
import type { Setup } from '../model.js';
import { Reader } from '../read.js';

export interface Species {
  readonly name: string;
  readonly diffusion: number;
  /** In the species, space, time and the parameters. */
  readonly reaction: Expression;
  readonly initial: Term;
  readonly exact?: Expression;
  readonly surface?: Condition;
  readonly walls: Walls;
}

const FIELDS = ['diffusion', 'reaction', 'initial', 'surface', 'walls', 'exact'];

export function readSpecies(setup: Setup, read: Reader): Species[] {
  const { species, walls } = setup.fields;
  if (!isObject(species)) expected('species', 'an object with an entry for each species', species);
  // Letters that a species may take over, since reactions can do without their other meaning.
  const spare = setup.grid.dimension === 2 ? ['e', 'z'] : ['e'];
  const names = namesIn(species).map((name) =>
    spare.includes(name) ? name : read.name(name, `species.${name}`),
  );
  if (names.length === 0) refuse('species', 'is empty; name at least one');
  const shared = read.walls(walls, 'walls');

  return names.map((name) => {
    const path = `species.${name}`;
    const fields = readObject(species[name], path, FIELDS);
    const diffusion = read.constant(fields.diffusion, `${path}.diffusion`, 'zero or more');
    const { reaction = 0, exact: known, initial = known ?? 0 } = fields;
    const exact = known === undefined ? undefined : read.formula(known, `${path}.exact`);
    const derived = exact && read.value(known, `${path}.exact`);

    let surface: Condition | undefined = derived && { kind: 'dirichlet', g: derived };
    if (fields.surface !== undefined) {
      if (!setup.geometry) refuse(`${path}.surface`, 'there is no geometry; the box takes walls');
      surface = read.condition(fields.surface, `${path}.surface`);
    }
    if (!surface && setup.geometry && diffusion > 0) expected(`${path}.surface`, A_CONDITION, undefined);

    const own = fields.walls === undefined ? shared : read.walls(fields.walls, `${path}.walls`);
    return {
      name,
      diffusion,
      reaction: read.formula(reaction, `${path}.reaction`, names),
      // A reader of its own, since the parameters in it may change without a new plan.
      initial: new Reader(setup).value(
        initial,
        `${path}.${fields.initial === undefined ? 'exact' : 'initial'}`,
      ),
      exact,
      surface: setup.geometry && surface,
      walls: derived ? withDefault(own, derived) : own,
    };
  });
}

/** Gives these values to the walls that were left out, whose data have no source. */
function withDefault(walls: Walls, g: Term): Walls {
  return walls.map((pair) => {
    const [lower, upper] = pair.map((wall) => ('g' in wall && !('source' in wall.g) ? { ...wall, g } : wall));
    return [lower, upper];
  });
}

/** The walls of the first species that diffuses. The others that do must have the same periodic axes. */
export function commonWalls(species: readonly Species[]): Walls {
  const [first = species[0], ...others] = species.filter(({ diffusion }) => diffusion > 0);
  for (const { name, walls } of others)
    walls.forEach(([{ kind }], axis) => {
      if ((kind === 'periodic') !== (first.walls[axis][0].kind === 'periodic'))
        refuse(
          `species.${name}.walls`,
          `${AXIS_NAMES[axis]} must be periodic for both ${first.name} and ${name}, or for neither`,
        );
    });
  return first.walls;
}
