// Solves a system that is a box's but for a few rows. Charges on the entries of those rows make the box
// solve meet them, so the iteration is on the boundary alone. All of it stays on the device.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { sparse, type SparseData } from '../../kernels/products.js';
import { clear, krylovSpace, update, type KrylovSpace } from '../../kernels/vectors.js';
import { Assignments } from '../expression/assign.js';
import { apply, ZERO } from '../expression/tree.js';
import type { Grid } from '../grid.js';
import { RowBuilder } from '../linear/sparse.js';
import { approximateInverse, setsOf, type Green } from './schwarz.js';

/** Entry c grid.size + i is field c at node i. */
export interface EmbeddedSystem {
  readonly grid: Grid;
  /** Hold the right side of the box's rows before a solve, and the solution after it. */
  readonly fields: readonly Vector[];
  /** Plans the box solve, in place, on such a set of fields. */
  inverse(fields: readonly Vector[]): Step;
  readonly green: Green;
  /** The rows that replace the box's at their targets, with about a unit diagonal. */
  readonly rows: Required<SparseData>;
  /**
   * Further equations that the solution meets, or that fix its free constants. Each is added, times
   * `weight`, to its `members` among the rows, where it holds a mode that they hold weakly.
   */
  readonly gauges: {
    readonly rows: SparseData;
    readonly members: readonly (readonly number[])[];
    readonly weight: number;
  };
  /** The error that a smooth unit residual of the rows causes. */
  readonly gain: number;
}

/** One of the solves that recur in every time step. It extrapolates its own charges from step to step. */
export interface Stage {
  /** Solves for the fields and `rightSide`. `scale` is about the size of the solution. */
  solve(scale: number): Promise<void>;
  /**
   * Reads whether the solve met the tolerance. If not, the step must be done again, and will try harder.
   * Where reads are round trips, call it in the same tick as the step's other reads.
   */
  check(scale: Promise<number> | number): Promise<boolean>;
  /** Ends the step, once all its stages have passed. Returns the iterations of the last solve. */
  accept(): number;
  /** Forgets the past, as after an edit of the state. */
  reset(): void;
  save(): Promise<Float64Array>;
  restore(saved: Float64Array): void;
}

const CAPACITY = 40;
/** Where reads are round trips, a solve runs as many iterations as the last one needed; at first, these. */
const FIRST_BUDGET = 12;
const MAX_ROUNDS = 8;
/** The round-off in a residual, in units of epsilon times the solution. */
const NOISE = 20;
/**
 * The last box solve of a round also takes a step of the preconditioner, which as a rule gains this much.
 * Nothing minimises that step, so a stage gives it up once it has done harm.
 */
const BONUS = 10;

export class EmbeddedSolver {
  /** Of the rows, and then of the gauges. */
  readonly rightSide: Vector;
  private readonly count: number;
  private readonly space: KrylovSpace;
  private readonly correction: Vector;
  private readonly findResidual: Step;
  private readonly apply: Step;
  private readonly brakes: Step[];
  private readonly correct: Step;
  private readonly solveWith: (charges: Vector) => Step;

  constructor(
    private readonly device: Workspace,
    private readonly system: EmbeddedSystem,
    private readonly tolerance: number,
  ) {
    const { grid, fields, rows, gauges } = system;
    const count = (this.count = rows.targets.length);
    const space = (this.space = krylovSpace(device, count, CAPACITY));
    const [rightSide, sums] = [0, 1].map(() => device.vector(count + gauges.members.length));
    const correction = (this.correction = device.vector(count));
    const work = fields.map(({ length }) => device.vector(length));
    this.rightSide = rightSide;

    const readers = fields.map((_, c) => sparse(device, onField(grid, c, rows, gauges.rows)));
    const chargers = fields.map((_, c) => sparse(device, charging(grid, c, rows.targets)));
    const fold = sparse(device, folding(count, gauges));
    const precondition = sparse(device, approximateInverse(grid, rows, gauges, system.green));
    const read = (from: readonly Vector[]): Step =>
      sequence(...readers.map((reader, c) => reader.product(from[c], c ? 1 : 0, sums)));
    const charge = (charges: Vector, into: readonly Vector[]): Step =>
      sequence(...chargers.map((charger, c) => charger.product(charges, 1, into[c])));
    const respond = sequence(
      ...work.map((field) => clear(device, field)),
      charge(correction, work),
      system.inverse(work),
    );
    const invert = system.inverse(fields);

    // The residual is kept with its sign turned: rows u - right side.
    this.findResidual = sequence(
      read(fields),
      update(device, -1, rightSide, 1, sums),
      fold.product(sums, 0, space.residual),
    );
    this.apply = sequence(
      precondition.product(space.direction, 0, correction),
      respond,
      read(work),
      fold.product(sums, 0, space.image),
    );
    this.correct = sequence(
      precondition.product(space.solution, 0, correction),
      respond,
      ...fields.map((field, c) => update(device, -1, work[c], 1, field)),
    );
    this.brakes = device.cheapReads ? [] : planBrakes(device, space);
    this.solveWith = (charges) => sequence(charge(charges, fields), invert);
  }

  stage(): Stage {
    const { device, space, count, correction } = this;
    // The charges, and their first and second differences in time.
    const history = [0, 1, 2].map(() => device.vector(count));
    const predict = sequence(
      update(device, 1, history[2], 1, history[1]),
      update(device, 1, history[1], 1, history[0]),
    );
    const amend = history.map((vector) => update(device, -1, correction, 1, vector));
    const forget = sequence(...history.map((vector) => clear(device, vector)));
    const venture = update(device, 1, space.residual, 1, space.solution);
    const start = this.solveWith(history[0]);
    const logs = [0, 1].map(() => device.vector(space.log.length));
    const [keepRound, keepEnd] = logs.map((log) => update(device, 1, space.log, 0, log));
    const [round, end] = logs.map(({ length }) => new Float64Array(length));
    let [age, budget, attempts, iterations] = [0, FIRST_BUDGET, 0, 0];
    let isBold = true;

    const measure = (): void => {
      this.findResidual();
      space.project(0);
    };
    const iterate = (pair: number): void => {
      this.brakes[pair]?.();
      this.apply();
      space.extend(pair);
      iterations++;
    };
    const finish = (): void => {
      if (isBold) venture();
      this.correct();
      for (const step of amend.slice(0, age + 1)) step();
      measure();
    };
    const residualAt = async (pairs: number): Promise<number> => {
      await device.read(space.log, round);
      return round[3 * pairs];
    };

    return {
      solve: async (scale) => {
        if (attempts++ === 0) predict();
        iterations = 0;
        start();
        measure();
        if (!device.cheapReads) {
          for (let pair = 0; pair < budget; pair++) iterate(pair);
          return sequence(keepRound, finish, keepEnd)();
        }
        const limit = this.limit(scale, await residualAt(0));
        for (let rounds = 0; (await residualAt(0)) > limit; rounds++) {
          if (rounds === MAX_ROUNDS) throw this.failure();
          const aim = rounds === 0 && isBold ? BONUS * limit : limit / 2;
          let [pair, reached] = [0, round[0]];
          for (; pair < CAPACITY && reached > aim; reached = await residualAt(++pair)) iterate(pair);
          finish();
          isBold &&= (await residualAt(0)) <= Math.max(reached, limit);
        }
      },
      check: async (scale) => {
        if (device.cheapReads) return true;
        const [size] = await Promise.all([scale, device.read(logs[0], round), device.read(logs[1], end)]);
        const limit = this.limit(size, round[0]);
        // A right side that is not finite is a blow-up, which is the model's to report.
        if (!(end[0] <= limit) && round[0] < Infinity) {
          if (attempts === MAX_ROUNDS) throw this.failure();
          if (!(end[0] < round[0])) forget();
          isBold &&= end[0] <= round[3 * budget];
          budget = Math.min(CAPACITY, 2 * budget + 2);
          return false;
        }
        let needed = 0;
        while (needed < budget && round[3 * needed] > limit) needed++;
        budget = Math.min(CAPACITY, Math.max(needed + 1, budget - 2));
        return true;
      },
      accept() {
        [age, attempts] = [Math.min(age + 1, 2), 0];
        return iterations;
      },
      reset() {
        forget();
        [age, budget, attempts, isBold] = [0, FIRST_BUDGET, 0, true];
      },
      async save() {
        const saved = new Float64Array(3 * count + 3);
        saved.set([age, budget, Number(isBold)], 3 * count);
        await Promise.all(
          history.map((vector, k) => device.read(vector, saved.subarray(k * count, (k + 1) * count))),
        );
        return saved;
      },
      restore(saved) {
        history.forEach((vector, k) => device.write(vector, saved.subarray(k * count, (k + 1) * count)));
        [age, budget] = saved.subarray(3 * count);
        [attempts, isBold] = [0, saved[3 * count + 2] === 1];
      },
    };
  }

  /** The 2-norm that the residual must reach, given the one at the start. */
  private limit(scale: number, first: number): number {
    const share = Math.max(this.tolerance / this.system.gain, NOISE * this.device.epsilon);
    return share * Math.max(scale * Math.sqrt(this.count), first);
  }

  private failure(): GreenfieldError {
    const message = `the ${this.device.kind} backend could not meet ${this.tolerance} at the boundary`;
    return new GreenfieldError('convergence', message, 'tolerance');
  }
}

/**
 * For each pair: zeroes the direction once the residual is down to round-off. Iterations that are queued
 * blind would otherwise go on, with directions that are all cancellation.
 */
function planBrakes(device: Workspace, { direction, log }: KrylovSpace): Step[] {
  const margin = device.vector(1);
  const on = new Assignments(device, [direction.length]);
  const [slot, isLeft] = [{ vector: direction }, apply('>', on.scalar({ vector: margin }), ZERO)];
  const brake = on.plan([slot, apply('if', isLeft, on.entry(slot), ZERO)]);
  return Array.from({ length: CAPACITY }, (_, pair) => {
    const row = new RowBuilder();
    row.add(3 * pair, 1);
    row.add(0, -NOISE * device.epsilon);
    row.endRow();
    return sequence(sparse(device, row.finish()).product(log, 0, margin), brake);
  });
}

/** The matrices one under another, with the columns of one field only. */
function onField({ size }: Grid, field: number, ...matrices: SparseData[]): SparseData {
  const builder = new RowBuilder();
  for (const { starts, columns, values } of matrices)
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let m = starts[row]; m < starts[row + 1]; m++)
        if (Math.floor(columns[m] / size) === field) builder.add(columns[m] % size, values[m]);
      builder.endRow();
    }
  return builder.finish();
}

/** Puts each charge on its node, in one field. */
function charging({ size }: Grid, field: number, entries: Int32Array): SparseData {
  const builder = new RowBuilder();
  const nodes: number[] = [];
  entries.forEach((entry, row) => {
    if (Math.floor(entry / size) !== field) return;
    nodes.push(entry % size);
    builder.add(row, 1);
    builder.endRow();
  });
  return { ...builder.finish(), targets: Int32Array.from(nodes) };
}

/** Adds each gauge to its members. */
function folding(count: number, { members, weight }: EmbeddedSystem['gauges']): SparseData {
  const builder = new RowBuilder();
  setsOf(count, members).forEach((gauge, row) => {
    builder.add(row, 1);
    if (gauge >= 0) builder.add(count + gauge, weight);
    builder.endRow();
  });
  return builder.finish();
}
