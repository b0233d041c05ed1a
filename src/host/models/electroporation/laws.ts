// The constants of each cell's membrane in an implicit stage, and the choices that precondition it.
import type { Grid } from '../../grid.js';
import type { Cell, Settings } from './settings.js';

/** Stands for an infinite conductance. */
const RIGID = 1e14;
/** The most that is planned, in units of the finest mode; the contact rows change their form above 1e4. */
const STIFFEST = 1000;

/** Conductances but `load` are in units of it. */
export interface Law {
  /** S/m^2. The media load a mode of wave number k with about sigma k; this lies midway between the extremes. */
  readonly load: number;
  /** The capacitance over the length of the stage. */
  readonly charging: number;
  readonly leak: number;
  readonly pores: number;
  readonly threshold: number;
  readonly steepness: number;
  /** The parts of the way to its goal that X goes in the stage. */
  readonly opening: number;
  readonly resealing: number;
  /** The fixed conductance that the multigrid is built for. */
  readonly planned: number;
}

export interface Laws {
  /** By cell. */
  readonly laws: readonly Law[];
  /** The load on the finest mode. */
  readonly finest: number;
  /** The most by which an error exceeds its preconditioned residual. */
  readonly gain: number;
}

/** With an exact V-cycle, a mode with this load and slope has the inverse of this as its eigenvalue. */
const gainOf = ({ planned }: Law, load: number, slope: number): number =>
  ((load + planned) * (1 + slope)) / ((load + slope) * (1 + planned));

function withGain(laws: readonly Law[], finest: number): Laws {
  const gains = laws.flatMap((law) => {
    const least = law.charging + law.leak;
    const slopes = law.pores > 0 ? [least, RIGID] : [least];
    // The level of a cell's inside has no load.
    return slopes.flatMap((slope) => [0, finest].map((load) => gainOf(law, load, slope)));
  });
  return { laws, finest, gain: Math.max(...gains) };
}

/** `length` is that of the stage, and infinite for the static problem. */
export function lawsOf({ cells, spacing }: Grid, { bath, cells: all }: Settings, length: number): Laws {
  const highest = 2 / Math.min(...spacing);
  const lowest = 4 / Math.min(...cells.map((count, axis) => count * spacing[axis]));
  const finest = Math.sqrt(highest / lowest);
  const lawOf = ({ conductivity, membrane }: Cell): Law => {
    const { capacitance, conductance, porousConductance, threshold, steepness, linear } = membrane;
    const load = (Math.sqrt(highest * lowest) * conductivity * bath) / (conductivity + bath);
    const [charging, leak] = [capacitance / length / load, conductance / load];
    const part = (time: number): number => (linear ? 0 : 1 / (1 + time / length));
    return {
      load,
      charging,
      leak,
      pores: linear ? 0 : (porousConductance - conductance) / load,
      threshold,
      steepness,
      opening: part(membrane.openingTime),
      resealing: part(membrane.resealingTime),
      planned: Math.min(charging + leak + (linear ? 0 : 1), STIFFEST * finest),
    };
  };
  return withGain(all.map(lawOf), finest);
}

/** Laws under which the state cannot move: they give the potential that belongs to it. */
export function holding({ laws, finest }: Laws): Laws {
  const held = laws.map((law) => ({ ...law, charging: RIGID, opening: 0, resealing: 0 }));
  return withGain(held, finest);
}
