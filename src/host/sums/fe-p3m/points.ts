// Points on the mesh, and the charges sorted by element, with their images in a halo round the box.
import type { ElementAxis } from '../../elements/axis.js';
import type { SumSpec } from '../spec.js';
import { REACH } from './screen.js';

/** Each coordinate as an element and a place in [0, 1] within it. Both are interleaved. */
export interface Located {
  readonly cells: Int32Array;
  readonly offsets: Float64Array;
}

export interface Halo extends Located {
  /** The elements along each axis, halo included. `cells` still counts from the box's corner. */
  readonly shape: readonly number[];
  /** Element e of `shape`, x fastest, holds the points starts[e]..starts[e + 1]. */
  readonly starts: Int32Array;
  readonly charges: Float64Array;
  /** The index of the source, or -1 for a mirror image. */
  readonly sources: Int32Array;
}

export function locate(box: SumSpec['box'], axes: readonly ElementAxis[], positions: Float64Array): Located {
  const cells = new Int32Array(positions.length);
  const offsets = new Float64Array(positions.length);
  axes.forEach((axis, a) => {
    const [lower, upper] = box[a];
    for (let i = a; i < positions.length; i += 3) {
      let share = (positions[i] - lower) / (upper - lower);
      if (axis.lower === 'periodic') share = (share - Math.floor(share)) % 1;
      cells[i] = Math.min(Math.floor(share * axis.cells), axis.cells - 1);
      offsets[i] = share * axis.cells - cells[i];
    }
  });
  return { cells, offsets };
}

/** A copy of an element along one axis. A mirror turns round both the element and its charges' sign. */
interface Image {
  readonly cell: number;
  readonly mirrored: boolean;
}

/** For each element of the axis, itself and its copies in the halo. A short axis has many. */
function imagesOf({ cells, lower }: ElementAxis): Image[][] {
  const images = Array.from({ length: cells }, (): Image[] => []);
  for (let cell = -REACH; cell < cells + REACH; cell++) {
    const turn = Math.floor(cell / cells);
    const within = cell - turn * cells;
    const mirrored = lower === 'dirichlet' && turn % 2 !== 0;
    images[mirrored ? cells - 1 - within : within].push({ cell, mirrored });
  }
  return images;
}

export function withImages(axes: readonly ElementAxis[], points: Located, charges: Float64Array): Halo {
  const shape = axes.map(({ cells }) => cells + 2 * REACH);
  const [alongX, alongY, alongZ] = axes.map(imagesOf);
  const forEachImage = (visit: (source: number, bin: number, x: Image, y: Image, z: Image) => void): void => {
    for (let i = 0; i < charges.length; i++)
      for (const z of alongZ[points.cells[3 * i + 2]])
        for (const y of alongY[points.cells[3 * i + 1]])
          for (const x of alongX[points.cells[3 * i]])
            visit(i, x.cell + REACH + shape[0] * (y.cell + REACH + shape[1] * (z.cell + REACH)), x, y, z);
  };

  const starts = new Int32Array(shape[0] * shape[1] * shape[2] + 1);
  forEachImage((_, bin) => starts[bin + 1]++);
  for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];

  const count = starts.at(-1)!;
  const halo: Halo = {
    shape,
    starts,
    cells: new Int32Array(3 * count),
    offsets: new Float64Array(3 * count),
    charges: new Float64Array(count),
    sources: new Int32Array(count),
  };
  const next = starts.slice();
  forEachImage((source, bin, ...images) => {
    const k = next[bin]++;
    halo.charges[k] = charges[source];
    halo.sources[k] = source;
    images.forEach(({ cell, mirrored }, a) => {
      const offset = points.offsets[3 * source + a];
      halo.cells[3 * k + a] = cell;
      halo.offsets[3 * k + a] = mirrored ? 1 - offset : offset;
      if (!mirrored) return;
      halo.charges[k] *= -1;
      halo.sources[k] = -1;
    });
  });
  return halo;
}

/** Interleaved distances from the box's corner, in the axes' unit of length. */
export function coordinates(axes: readonly ElementAxis[], { cells, offsets }: Located): Float64Array {
  return offsets.map((offset, i) => (cells[i] + offset) * axes[i % 3].spacing);
}
