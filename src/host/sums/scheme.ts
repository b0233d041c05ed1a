// From the tolerance to the split and the window, and what their steps cost.
import { smoothAbove } from '../counts.js';
import { Split } from './split.js';
import { prolateWindow, type ProlateWindow } from './tables.js';

/** The highest mode in use, in radians a cell, is at least this. Lower, a finer grid buys a narrower window. */
const LEAST_FREQUENCY = 0.7 * Math.PI;

export class Scheme {
  readonly split: Split;
  readonly window: ProlateWindow;
  /** The cells of a grid in the range of its split. */
  readonly cellsPerRange: number;
  /** Rough times in nanoseconds on one core. Only their ratios matter, so they steer the GPU as well. */
  readonly costs: {
    node: number;
    spread: number;
    interpolate: number;
    neighbour: number;
    close: number;
    copy: number;
    grid: number;
  };

  constructor(
    readonly dimension: number,
    c: number,
  ) {
    // Its slope makes the window's error the larger, at equal bandwidths.
    const band = c + (dimension === 2 ? 4 : 3);
    const width = Math.min(16, Math.ceil(band / (Math.PI - LEAST_FREQUENCY / 2)));
    const frequency = Math.min(Math.PI, 2 * (Math.PI - band / width));
    this.split = new Split(dimension, c, 3 * Math.exp(-c));
    this.window = prolateWindow(width, width * (Math.PI - frequency / 2));
    this.cellsPerRange = c / frequency;
    const touched = width ** dimension;
    this.costs = {
      node: 12 * dimension,
      spread: 120 + 0.5 * touched,
      interpolate: 150 + 0.7 * touched,
      neighbour: 3 + 0.15 * c,
      close: 500,
      copy: 100,
      grid: 3e5,
    };
  }

  /** The cells to cover a length, rounded up to a count that transforms fast. */
  cellsFor(length: number, range: number): number {
    const least = Math.max(this.window.width, Math.ceil((length / range) * this.cellsPerRange - 1e-9));
    return least > 1e6 ? least : 2 * smoothAbove(Math.ceil(least / 2));
  }

  /** The neighbours of a point at which near and far work balance, where points fill space. */
  get neighbours(): number {
    const { node, neighbour } = this.costs;
    return Math.sqrt((node * ballVolume(this.dimension, this.cellsPerRange)) / neighbour);
  }
}

export function ballVolume(dimension: number, radius: number): number {
  return dimension === 2 ? Math.PI * radius ** 2 : (4 / 3) * Math.PI * radius ** 3;
}
