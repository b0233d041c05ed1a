// What lies past the open walls: one uniform material, which the grid must already hold next to them.
import { GreenfieldError } from '../../../kernels/errors.js';
import { forEachOnFace } from '../../box/faces.js';
import { sidesByRegion, type CutGrid } from '../../cut/cut-grid.js';
import { AXIS_NAMES, formatPoint } from '../../grid.js';
import type { Spec, Wall, Walls } from '../../problem/spec.js';
import { Material } from '../material.js';
import type { WallIndex } from '../roles.js';

/** The coefficients must be constant to this depth, in cells. */
const UNIFORM_DEPTH = 2;
/** A relative change this small is the tail of a smooth profile. */
const TAIL = 1e-6;
const EDGE_CLEARANCE = 3;

export interface Space {
  /** The open walls that border on a solved region, which is the same for all. */
  readonly walls: readonly WallIndex[];
  readonly region: number;
  readonly beta: number;
  readonly kappa: number;
}

export function quietWall(kind: 'dirichlet' | 'neumann'): Wall {
  return { kind, g: { path: 'walls', constant: 0, at: () => 0 } };
}

export function mapWalls(walls: Walls, change: (wall: Wall, index: WallIndex) => Wall): Walls {
  return walls.map(([lower, upper], axis) => [change(lower, [axis, 0]), change(upper, [axis, 1])]);
}

/** The same problem with zero data of this kind in place of its open walls. */
export function closed(spec: Spec, kind: 'dirichlet' | 'neumann' = 'dirichlet'): Spec {
  const close = (wall: Wall): Wall => (wall.kind === 'open' ? quietWall(kind) : wall);
  return { ...spec, sides: spec.sides.map((side) => ({ ...side, walls: mapWalls(side.walls, close) })) };
}

/** The nodes of the plane that lies so many cells inside a wall. */
export function layerOf({ grid }: CutGrid, [axis, end]: WallIndex, depth: number): number[] {
  const nodes: number[] = [];
  forEachOnFace(grid, axis, end ? grid.cells[axis] - depth : depth, (node) => nodes.push(node));
  return nodes;
}

const nameOf = ([axis, end]: WallIndex): string => AXIS_NAMES[axis] + '-+'[end];

const placeOf = (cut: CutGrid, point: number): string =>
  formatPoint(cut.position(point).slice(0, cut.grid.dimension));

function refuse(message: string, field: string): never {
  throw new GreenfieldError('unsupported', message, field);
}

/** Undefined if no solved region reaches an open wall. */
export function findSpace(cut: CutGrid, spec: Spec): Space | undefined {
  const sides = sidesByRegion(spec);
  const all = spec.sides[0].walls.flatMap((pair, axis) =>
    pair.map(({ kind }, end) => ({ kind, index: [axis, end] as const })),
  );
  const open = all.filter(({ kind }) => kind === 'open').map(({ index }) => index);
  const regionOf = (wall: WallIndex): number => cut.regions[layerOf(cut, wall, 0)[0]];
  for (const wall of open) checkClear(cut, wall, spec.bodies ? 'bodies' : 'geometry');
  const walls = open.filter((wall) => sides[regionOf(wall)]);
  if (walls.length === 0) return undefined;

  const region = regionOf(walls[0]);
  for (const wall of walls) {
    if (regionOf(wall) !== region)
      refuse(`the open walls ${nameOf(walls[0])} and ${nameOf(wall)} must lie in one material`, 'walls');
    const robin = all.find(({ kind, index }) => kind === 'robin' && index[0] !== wall[0]);
    if (robin)
      refuse(
        `the Robin wall ${nameOf(robin.index)} cannot run on past the open wall ${nameOf(wall)}`,
        'walls',
      );
  }
  const material = new Material(
    cut,
    spec.sides.find((side) => side.region === region)!,
  );
  return { walls, region, ...constantsOf(cut, material, walls) };
}

/** A crossing point within so many cells of a wall. */
function pointNear(cut: CutGrid, [axis, end]: WallIndex, cells: number): number | undefined {
  for (let point = cut.grid.size; point < cut.size; point += 2)
    if (Math.abs(cut.coordinate(point, axis) - end * cut.grid.cells[axis]) <= cells) return point;
  return undefined;
}

/** The flux through a wall is read from its own nodes and the next ones. */
function checkClear(cut: CutGrid, wall: WallIndex, field: string): void {
  const point = pointNear(cut, wall, 1);
  if (point === undefined) return;
  const place = `${nameOf(wall)} near ${placeOf(cut, point)}`;
  refuse(`the surface is within a cell of the open wall ${place}. Use a larger box`, field);
}

/** For shapes with edges, whose singular flux a wall close by would take in. */
export function crowdingWarnings(cut: CutGrid, { walls }: Space): string[] {
  for (const wall of walls) {
    const point = pointNear(cut, wall, EDGE_CLEARANCE);
    if (point === undefined) continue;
    const place = `${nameOf(wall)} near ${placeOf(cut, point)}`;
    return [
      `the shape has edges, and is within ${EDGE_CLEARANCE} cells of the open wall ${place}, so the error may be larger. Use a larger box`,
    ];
  }
  return [];
}

function constantsOf(
  cut: CutGrid,
  material: Material,
  walls: readonly WallIndex[],
): Omit<Space, 'walls' | 'region'> {
  const { region } = material.side;
  const layers = walls.flatMap((wall) =>
    Array.from({ length: UNIFORM_DEPTH + 1 }, (_, depth) => ({
      wall,
      nodes: layerOf(cut, wall, depth).filter((node) => cut.regions[node] === region),
    })),
  );
  const [first] = layers[0].nodes;
  const beta = material.entry(0, 0, cut.position(first));
  const kappa = material.kappaAt(cut.position(first));

  /** The first place at which a coefficient strays from its value. */
  const stray = (at: (position: number[]) => number, value: number, slack: number): string | undefined => {
    for (const { wall, nodes } of layers) {
      const node = nodes.find((node) => Math.abs(at(cut.position(node)) - value) > slack);
      if (node === undefined) continue;
      const [found, wanted] = [at(cut.position(node)), value].map((x) => Number(x.toPrecision(8)));
      return `within ${UNIFORM_DEPTH} cells of the open wall ${nameOf(wall)}, but is ${found} at ${placeOf(cut, node)}, not ${wanted}`;
    }
    return undefined;
  };
  material.fields.forEach((row, k) =>
    row.forEach((field, l) => {
      const fault = field && stray((at) => material.entry(k, l, at), k === l ? beta : 0, TAIL * beta);
      if (fault) refuse(`beta must be one constant scalar ${fault}`, field.path);
    }),
  );

  const kappaAt = (position: number[]): number => material.kappaAt(position);
  const fault = stray(kappaAt, kappa, TAIL * kappa);
  const width = Math.max(...cut.grid.cells.map((cells, axis) => cells * cut.grid.spacing[axis]));
  if (fault && stray(kappaAt, 0, (TAIL * beta) / width ** 2))
    refuse(`must be constant ${fault}`, material.side.kappa.path);
  return { beta, kappa: fault ? 0 : kappa };
}
