// How the solved part of a cut simplex falls into simplices. Lengths are in cells.

/** Three components, in 2D too. */
export type Vector = readonly number[];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const between = (a: Vector, b: Vector, t: number): Vector => [
  a[0] + t * (b[0] - a[0]),
  a[1] + t * (b[1] - a[1]),
  a[2] + t * (b[2] - a[2]),
];

export function addScaled(sum: number[], scale: number, term: Vector): void {
  for (let k = 0; k < sum.length; k++) sum[k] += scale * term[k];
}

export interface Simplex {
  readonly volume: number;
  /** By vertex, the integral of the gradient of its hat. It stays finite as the simplex collapses. */
  readonly gradients: readonly Vector[];
}

/** The volume comes out positive if `orientation`, 1 or -1, is that of the vertices. */
export function simplexOf(vertices: readonly Vector[], orientation: number): Simplex {
  const dimension = vertices.length - 1;
  const base = vertices[dimension];
  const edges = [0, 1, 2].map((k) =>
    k < dimension
      ? [vertices[k][0] - base[0], vertices[k][1] - base[1], vertices[k][2] - base[2]]
      : [0, 0, 1],
  );
  const scale = orientation / (dimension === 2 ? 2 : 6);
  const gradients: Vector[] = [];
  const last = [0, 0, 0];
  for (let k = 0; k < dimension; k++) {
    const [a, b] = [edges[(k + 1) % 3], edges[(k + 2) % 3]];
    gradients.push([
      scale * (a[1] * b[2] - a[2] * b[1]),
      scale * (a[2] * b[0] - a[0] * b[2]),
      scale * (a[0] * b[1] - a[1] * b[0]),
    ]);
    addScaled(last, -1, gradients[k]);
  }
  return { volume: dot(edges[0], gradients[0]), gradients: [...gradients, last] };
}

export interface Piece {
  /** Indices into the points of the split. */
  readonly points: readonly number[];
  /** Known in advance, since round-off would decide it for a flat piece. */
  readonly orientation: number;
  /** Whether all its points but the first are crossings, and so make a facet of the surface. */
  readonly hasFacet: boolean;
}

export interface Split {
  /** The solved vertices, and the gradients of their hats. */
  readonly solved: readonly number[];
  readonly hats: readonly Vector[];
  /** The vertex `from` itself if `to` is the same, and else the crossing on the way to an unsolved one. */
  readonly points: readonly { readonly from: number; readonly to: number }[];
  readonly pieces: readonly Piece[];
}

/**
 * The points form a table, with a row for each solved vertex that holds itself and then its crossings. The
 * pieces are the staircases from the first corner of that table to the last. `pattern` has a bit for each
 * solved vertex.
 */
export function splitOf(vertices: readonly Vector[], pattern: number): Split {
  const [unsolved, solved] = [0, 1].map((bit) =>
    [...vertices.keys()].filter((k) => ((pattern >> k) & 1) === bit),
  );
  const points = solved.flatMap((from) => [from, ...unsolved].map((to) => ({ from, to })));
  const width = unsolved.length + 1;
  const staircases = (point: number): number[][] => {
    if (point === points.length - 1) return [[point]];
    const across = (point + 1) % width > 0 ? staircases(point + 1) : [];
    const down = point + width < points.length ? staircases(point + width) : [];
    return [...across, ...down].map((rest) => [point, ...rest]);
  };
  const halfway = points.map(({ from, to }) => between(vertices[from], vertices[to], 0.5));
  const pieces = staircases(0).map((stairs) => {
    const corners = stairs.map((point) => halfway[point]);
    return {
      points: stairs,
      orientation: Math.sign(simplexOf(corners, 1).volume),
      hasFacet: stairs[1] === 1,
    };
  });
  const { volume, gradients } = simplexOf(vertices, 1);
  return { solved, hats: solved.map((k) => gradients[k].map((entry) => entry / volume)), points, pieces };
}
