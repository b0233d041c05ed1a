// Schedules the transforms of a field's lines: in tiles of workgroup memory where a line fits and
// barriers are cheap, and otherwise stage by stage through a bounded scratch.
import type { Stage } from '../../shaders/butterfly.js';
import {
  packShader,
  stageShader,
  unpackAndDivideShader,
  unpackShader,
} from '../../shaders/staged-transform.js';
import { tiledSolveShader, tiledTransformShader, type Tile } from '../../shaders/tiled-transform.js';
import { sequence, type Step, type Vector } from '../backend.js';
import type { Axis } from '../box.js';
import type { Lines } from '../transform.js';
import { planFft } from './fft.js';
import { packedPoints, TAPS_WORDS, tapTables, type Direction } from './taps.js';
import type { GpuWorkspace } from './workspace.js';

/** Pairs of reals: the eigenvalue of mode k on a line is lineSymbols[line] . modeSymbols[k]. */
export interface Symbols {
  readonly lineSymbols: Vector;
  readonly modeSymbols: Vector;
}

interface AxisTables extends Record<Direction, Record<'packing' | 'unpacking', Vector>> {
  readonly points: number;
  readonly stages: readonly Stage[];
  readonly factors: Vector;
}

/** Complex points in a batch of the staged transform, unless one line has more. */
const BATCH_POINTS = 2 ** 21;
/** Complex points in the 16 KiB of workgroup memory that every device has. */
const TILE_POINTS = 2048;
/** This many strided lines fill a 32-byte memory sector, which is worth a larger tile. */
const SECTOR_LINES = 8;
const MAX_TILE_LINES = 64;

export function gpuTransform(
  workspace: GpuWorkspace,
  lines: Lines,
  direction: Direction,
  field: Vector,
): Step {
  const tables = tablesFor(workspace, lines.axis);
  const tile = tileFor(workspace, tables);
  if (!tile) return staged(workspace, lines, direction, field);
  const arrays = { factors: tables.factors, ...tables[direction], field };
  return workspace.step(tiledTransformShader(tile), arrays, tiledLaunch(lines, tile));
}

/** Forward transform, division by the eigenvalues, inverse transform. */
export function solveLines(workspace: GpuWorkspace, lines: Lines, symbols: Symbols, field: Vector): Step {
  const tables = tablesFor(workspace, lines.axis);
  const tile = tileFor(workspace, tables);
  if (!tile)
    return sequence(
      staged(workspace, lines, 'forward', field, symbols),
      staged(workspace, lines, 'inverse', field),
    );
  const { factors, forward, inverse } = tables;
  const arrays = {
    factors,
    packing: forward.packing,
    forwardUnpacking: forward.unpacking,
    ...symbols,
    inversePacking: inverse.packing,
    unpacking: inverse.unpacking,
    field,
  };
  return workspace.step(tiledSolveShader(tile), arrays, tiledLaunch(lines, tile));
}

function tablesFor(workspace: GpuWorkspace, axis: Axis): AxisTables {
  return workspace.shared(`axis ${axis.cells} ${axis.lower} ${axis.upper}`, () => {
    workspace.checkFits(TAPS_WORDS * (axis.cells + 1), `an axis of ${axis.cells} cells`);
    const fft = planFft(axis.cells, packedPoints(axis));
    const [forward, inverse] = (['forward', 'inverse'] as const).map((direction) => {
      const { packing, unpacking } = tapTables(axis, direction, fft);
      return { packing: workspace.table(packing), unpacking: workspace.table(unpacking) };
    });
    return {
      points: fft.points,
      stages: fft.stages,
      factors: workspace.table(fft.factors),
      forward,
      inverse,
    };
  });
}

function tileFor({ backend }: GpuWorkspace, { points, stages }: AxisTables): Tile | undefined {
  const available = backend.device.limits.maxComputeWorkgroupStorageSize / 8;
  if (!backend.tiled || points > available) return undefined;
  const room = Math.min(available, Math.max(TILE_POINTS, SECTOR_LINES * points));
  return { lines: Math.min(MAX_TILE_LINES, 2 ** Math.floor(Math.log2(room / points))), points, stages };
}

function layoutOf({ axis, inner, outer }: Lines): Record<'lines' | 'nodes' | 'inner' | 'packed', number> {
  return { lines: inner * outer, nodes: axis.cells + 1, inner, packed: packedPoints(axis) };
}

function tiledLaunch(lines: Lines, tile: Tile): ReturnType<typeof layoutOf> & { count: number } {
  const layout = layoutOf(lines);
  return { ...layout, count: Math.ceil(layout.lines / tile.lines) };
}

function staged(
  workspace: GpuWorkspace,
  lines: Lines,
  direction: Direction,
  field: Vector,
  symbols?: Symbols,
): Step {
  const { points, stages, factors, [direction]: taps } = tablesFor(workspace, lines.axis);
  const layout = layoutOf(lines);
  const batchLines = Math.max(1, Math.min(layout.lines, Math.floor(BATCH_POINTS / points)));
  const batches = Array.from({ length: Math.ceil(layout.lines / batchLines) }, (_, b) => ({
    ...layout,
    points,
    firstLine: b * batchLines,
    lines: Math.min(batchLines, layout.lines - b * batchLines),
  }));
  const launches = (perLine: number): ((typeof batches)[0] & { count: number; interleaved: number })[] =>
    batches.map((batch) => ({
      ...batch,
      count: batch.lines * perLine,
      interleaved: lines.inner === 1 ? 1 : batch.lines,
    }));

  // Rounded up, so that plans of about one size share their scratch.
  const length = 2 * 2 ** Math.ceil(Math.log2(batchLines * points));
  let [before, after] = workspace.shared(`scratch ${length}`, () =>
    [0, 1].map(() => workspace.vector(length)),
  );

  const sweeps = [workspace.plan(packShader, { ...taps, field, scratch: before }, launches(points))];
  for (const stage of stages) {
    const butterflies = points / stage.radix;
    const stageLaunches = launches(butterflies).map((launch) => ({ ...launch, ...stage, butterflies }));
    sweeps.push(workspace.plan(stageShader(stage.radix), { factors, before, after }, stageLaunches));
    [before, after] = [after, before];
  }
  const arrays = { ...taps, field, scratch: before };
  sweeps.push(
    symbols
      ? workspace.plan(unpackAndDivideShader, { ...arrays, ...symbols }, launches(layout.nodes))
      : workspace.plan(unpackShader, arrays, launches(layout.nodes)),
  );
  return sequence(...batches.flatMap((_, b) => sweeps.map((sweep) => sweep[b])));
}
