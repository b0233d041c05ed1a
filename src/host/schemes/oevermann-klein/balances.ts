// The rows beside the surface. Each node owns a quarter of each of its four cells, and its row is the
// balance there, per unit area: outflow + integral of kappa u + integral of the flux jump = integral of f.
import { notFinite } from '../../box/data.js';
import type { CutGrid } from '../../cut/cut-grid.js';
import { surfaceDatum } from '../../cut/data.js';
import type { Material } from '../../immersed/material.js';
import type { Jumps, PointFunction } from '../../problem/spec.js';
import { Entries } from '../assembly.js';
import type { Cell, Edge } from './cell.js';
import { addScaled, Element, noWeights } from './element.js';
import { halve, measure, type Point } from './polygon.js';

/** Reads one datum of a problem. f is by region. */
type Probe = (jumps: Jumps, f: readonly PointFunction[]) => number;

/**
 * The jump and the flux jump at an end of a chord. The flux jump is asked for across the chord, whose
 * normal at a corner of the surface is far from that of either end.
 */
function endProbes(cut: CutGrid, crossing: number, [nx, ny]: Point): Probe[] {
  const point = cut.inner(crossing);
  const [x, y] = cut.position(point);
  return [
    ({ jump }) => surfaceDatum(cut, jump, point),
    ({ fluxJump }) => {
      const value = fluxJump.at(x, y, 0, nx, ny, 0);
      if (!Number.isFinite(value)) throw notFinite(fluxJump, value, [x, y]);
      return value;
    },
  ];
}

function sourceProbe(region: number, [x, y]: readonly number[]): Probe {
  return (_, f) => f[region](x, y, 0);
}

export class Balances {
  readonly matrix = new Entries();
  /** What the values of the probes give to the right side. */
  readonly data = new Entries();
  readonly probes: Probe[] = [];

  constructor(private readonly materials: readonly Material[]) {}

  /** Adds the quarters of a cell that belong to the chosen nodes. */
  add(cell: Cell, isChosen: (node: number) => boolean): void {
    const { cut, nodes, trunk, caps } = cell;
    const { materials, probes } = this;
    const parts = [trunk, ...caps];
    const betas = parts.map((part) =>
      materials[part.region].entry(0, 0, cell.placeFor(part, measure(part.polygon).centroid)),
    );
    const element = new Element(cell, betas[0], betas.slice(1));
    const perArea = 1 / (cut.grid.spacing[0] * cut.grid.spacing[1]);
    const firstProbe = probes.length;
    caps.forEach(({ crossings }, cap) => {
      for (const crossing of crossings) probes.push(...endProbes(cut, crossing, element.outwardNormal(cap)));
    });

    nodes.forEach((node, corner) => {
      if (!isChosen(node)) return;
      const balance = noWeights();
      parts.forEach((part, p) => {
        const piece = halve<Edge>(halve<Edge>(part.polygon, 0, corner & 1, 'face'), 1, corner >> 1, 'face');
        if (piece.length === 0) return;
        // All that is integrated along an edge is linear.
        piece.forEach(({ at: [x0, y0], edge }, k) => {
          const [x1, y1] = piece[(k + 1) % piece.length].at;
          const middle: Point = [(x0 + x1) / 2, (y0 + y1) / 2];
          if (edge === 'face')
            addScaled(balance, -betas[p], element.slope(p - 1, middle, [y1 - y0, x0 - x1]));
          if (edge === 'chord')
            addScaled(balance, Math.hypot(x1 - x0, y1 - y0), element.fluxJumpAt(p - 1, middle));
        });
        const { area, centroid } = measure(piece);
        const place = cell.placeFor(part, centroid);
        addScaled(balance, area * materials[part.region].kappaAt(place), element.value(p - 1, centroid));
        this.data.add(node, probes.push(sourceProbe(part.region, place)) - 1, area * perArea);
      });
      nodes.forEach((column, k) => this.matrix.add(node, column, perArea * balance[k]));
      for (let k = 0; k < 4 * caps.length; k++)
        this.data.add(node, firstProbe + k, -perArea * balance[4 + k]);
    });
  }
}
