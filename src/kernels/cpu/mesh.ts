// Plans the spreading and interpolation of wasm/mesh.ts, wasm/patches.ts and wasm/window.ts.
import type { Step, Vector } from '../backend.js';
import type { Axis } from '../box.js';
import type { MeshTransfer, Window } from '../mesh.js';
import { Bins, POINT_COST, shares } from './bins.js';
import { wholeLines } from './heap.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

export { cpuMultiply } from './vectors.js';

const PLACED = 32;
/** The scratch that comes before the sides of a patch, and the bytes for a node of a side. */
const WEIGHTS = 832;
const IMAGE = 16;
/** The least length of a block, by dimension. A longer one has less margin, but overflows the cache. */
const BLOCK = [512, 32, 12];
/** Nanoseconds for a node of a point's window. */
const NODE_COST = 0.3;
/** Nanoseconds to multiply a node by its factor. */
const FACTOR_COST = 1;

/** An axis past the dimension. */
const FLAT = { cells: 1, periodic: 1, blocks: 1, width: 1 };

function windowRecord(workspace: CpuWorkspace, dimension: number, window: Window): number {
  const { width, values, slopes } = window;
  const degree = Math.max(window.degree, 1);
  const vectors = Math.ceil(width / 2);
  // Values alone are found two vectors at a time, so there is one to spare.
  const table = new Float64Array(4 * (vectors + 1) * (degree + 1));
  for (let j = 0; j <= window.degree; j++) {
    for (let i = 0; i < width; i++) {
      const at = 4 * ((i >> 1) * (degree + 1) + degree - j) + (i & 1);
      table[at] = values[j * width + i];
      table[at + 2] = slopes[j * width + i];
    }
  }
  const [rows, planes] = [1, 2].map((axis) => (axis < dimension ? width : 1));
  return workspace.record('Window', {
    table: workspace.table(table),
    degree,
    vectors,
    dimension,
    rows,
    planes,
  });
}

export function cpuMeshTransfer(
  workspace: CpuWorkspace,
  dimension: number,
  window: Window,
  capacity: number,
): MeshTransfer {
  const { width } = window;
  const shape = windowRecord(workspace, dimension, window);
  const least = Math.max(width, BLOCK[dimension - 1]);
  // Blocks are shorter than twice the least. A patch's rows are padded to whole vectors.
  const longestSide = 2 * least + width + 2;
  const patch = wholeLines(WEIGHTS + 3 * IMAGE * longestSide);
  const scratch = workspace.scratch(patch + 8 * longestSide ** dimension);
  const bins = new Bins(workspace, capacity);
  const splits = [0, 1, 2].map(() => workspace.record('Split', FLAT));
  // The positions, the strengths and the results take turns here.
  const staging = workspace.allocate(8 * (dimension + 1) * capacity, 'any');
  const record = workspace.record('Mesh', {
    bins: bins.record,
    x: splits[0],
    y: splits[1],
    z: splits[2],
    dimension,
    window: shape,
    positions: staging,
    loose: workspace.allocate(PLACED * capacity, 'any'),
    placed: workspace.allocate(PLACED * capacity, 'any'),
    charges: staging,
    out: staging,
    patch,
  });
  const pointCost = 5 * POINT_COST + NODE_COST * width ** dimension;
  let points = 0;
  let nodes = 0;
  let blocks = 1;
  /** A bit for each axis that has more than one block. */
  let divided = 0;

  const split = (axes: readonly Axis[]): void => {
    [nodes, blocks, divided] = [1, 1, 0];
    const pitches = [8];
    axes.forEach(({ cells, lower }, axis) => {
      if (cells < width) throw new RangeError(`A window of ${width} nodes does not fit ${cells} cells.`);
      const count = Math.max(1, 2 * Math.floor(cells / (2 * least)));
      const fields = { cells, periodic: +(lower === 'periodic'), blocks: count, width };
      workspace.amend('Split', splits[axis], { ...fields, stride: 8 * nodes, pitch: pitches[axis] });
      const side = Math.ceil(cells / count) + width;
      pitches.push(pitches[axis] * (axis === 0 ? (side + 2) & ~1 : side));
      nodes *= cells + 1;
      blocks *= count;
      if (count > 1) divided |= 1 << axis;
    });
    workspace.amend('Window', shape, { rowBytes: pitches[1], planeBytes: pitches[2] ?? pitches[1] });
  };

  /** Plans a kernel on `count` of the blocks, at a cost for each of their points. */
  const eachBlock = (
    kernel: 'spreadBlocks' | 'interpolateBlocks',
    count: number,
    cost: number,
  ): ((colour?: number) => void) => {
    const total = (cost * points * count) / blocks;
    const tasks = shares(count, total);
    workspace.amend('Mesh', record, { shares: tasks });
    return workspace.job(kernel, record, tasks, total, scratch);
  };

  const bind = (field: Vector): number => {
    if (field.length < nodes) throw new RangeError(`A field of ${field.length} cannot hold ${nodes} nodes.`);
    const address = workspace.address(field);
    workspace.amend('Mesh', record, { field: address });
    return address;
  };

  return {
    place(axes, positions) {
      if (positions.length > dimension * capacity)
        throw new RangeError(`${positions.length / dimension} points exceed a capacity of ${capacity}.`);
      points = 0;
      split(axes);
      points = positions.length / dimension;
      workspace.doubles(staging, positions.length).set(positions);
      bins.sort('keyMesh', record, points, blocks);
      bins.eachPoint('arrangeMesh', record, points);
    },
    spread(charges, dipoles, field) {
      workspace.doubles(bind(field), nodes).fill(0);
      const after = staging + 8 * points;
      workspace.doubles(staging, points).set(charges);
      if (dipoles) workspace.doubles(after, dimension * points).set(dipoles);
      workspace.amend('Mesh', record, { dipoles: dipoles ? after : 0 });
      const colours = [0, 1, 2, 3, 4, 5, 6, 7].filter((colour) => (colour & ~divided) === 0);
      const sweep = eachBlock('spreadBlocks', blocks / colours.length, pointCost);
      for (const colour of colours) sweep(colour);
    },
    async interpolate(field, out) {
      bind(field);
      eachBlock('interpolateBlocks', blocks, pointCost)();
      out.set(workspace.doubles(staging, (dimension + 1) * points));
    },
  };
}

export function cpuMultiplyEven(
  workspace: CpuWorkspace,
  axes: readonly Axis[],
  kept: readonly number[],
  factors: Vector,
  field: Vector,
): Step {
  const [x, y, z] = [0, 1, 2].map((a) => {
    const { cells, lower } = axes[a] ?? { cells: 0 };
    const turn = lower === 'periodic' ? cells : 2 * cells;
    return { nodes: cells + 1, kept: kept[a] ?? 1, turn };
  });
  const [rows, batch] = [y.nodes * z.nodes, batchSize(FACTOR_COST * x.nodes)];
  const record = workspace.record('EvenFactors', {
    factors: workspace.address(factors),
    field: workspace.address(field),
    batch,
    rows,
    xNodes: x.nodes,
    yNodes: y.nodes,
    xKept: x.kept,
    yKept: y.kept,
    zKept: z.kept,
    xTurn: x.turn,
    yTurn: y.turn,
    zTurn: z.turn,
  });
  return workspace.job('multiplyEven', record, Math.ceil(rows / batch), FACTOR_COST * x.nodes * rows);
}
