// The potential of given Cauchy data, with no kernel: extend the data, correct the right side, solve
// the box, read the null field. Every step is a backend kernel.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { blocks, sparse, type Matrix, type SparseData } from '../../kernels/products.js';
import { mirror } from '../linear/refine.js';
import type { Context } from '../method.js';
import type { Basis } from './basis.js';

/** A thing on the host, in f64, and on the device. On the CPU they are one. */
export interface Twins<T> {
  readonly host: T;
  readonly device: T;
}

export function twins<T>(
  { host, device }: Context,
  make: (workspace: Workspace, which: keyof Twins<T>) => T,
): Twins<T> {
  const onHost = make(host, 'host');
  return { host: onHost, device: device === host ? onHost : make(device, 'device') };
}

export function storeSparse(context: Context, data: SparseData): Twins<Matrix> {
  return twins(context, (workspace) => sparse(workspace, data));
}

/** Cauchy data to coefficients, and coefficients to the local vector. Sides with equal k share it. */
export interface Extension {
  readonly basis: Basis;
  readonly fit: Twins<Matrix>;
  readonly evaluate: Twins<Matrix>;
  /** The entries of `fit`, on the host. */
  readonly fitValues: Vector;
}

export function planExtension(context: Context, basis: Basis): Extension {
  const { host } = context;
  const { patches, width } = basis;
  const { count, starts } = patches;
  const data = 2 * patches.memberCount;
  const fitValues = host.vector(count * width * data);
  const localValues = host.vector(starts[count] * width);
  const columns = new Int32Array(count * data);
  const [fitView, localView] = [host.view(fitValues), host.view(localValues)];
  const table = basis.table();
  for (let patch = 0; patch < count; patch++) {
    basis.fit(table, patch, fitView.subarray(patch * width * data));
    for (let m = 0; m < data; m++) columns[patch * data + m] = patches.datum(patch, m);
    basis.forEachRun(table, patch, (first) => localView.set(table.transposed(), first * width));
  }

  const store = (values: Vector, width: number, starts: Int32Array, columns: Int32Array): Twins<Matrix> => {
    const copies = mirror(context, values);
    copies.upload(1);
    return twins(context, (workspace, which) =>
      blocks(workspace, { width, starts, columns, values: copies[which] }),
    );
  };
  const ramp = (length: number, step: number): Int32Array => new Int32Array(length).map((_, i) => i * step);
  return {
    basis,
    fit: store(fitValues, data, ramp(count + 1, width), columns),
    evaluate: store(localValues, width, starts, ramp(count * width, 1)),
    fitValues,
  };
}

export interface PotentialMatrices {
  readonly extension: Extension;
  /** Local vector to grid. */
  readonly commutator: Twins<Matrix>;
  /** The three terms of the readings: from the grid, the local vector and the Cauchy data. */
  readonly spline: Twins<Matrix>;
  readonly correction: Twins<Matrix>;
  readonly misfit: Twins<Matrix>;
}

/** One side's vectors and steps on one workspace. */
export interface Potential {
  /** Values at the points, then derivatives along the normal to the outside. */
  readonly cauchy: Vector;
  readonly coefficients: Vector;
  readonly local: Vector;
  /** The null field's traces, laid out like `cauchy`, then the gauges' charges. */
  readonly readings: Vector;
  /** cauchy -> coefficients -> local */
  readonly extend: Step;
  /** Adds the correction of `local` to a right side. */
  correct(rhs: Vector): Step;
  /** Sets the readings, from a solved field and what `extend` left. */
  read(field: Vector): Step;
}

export function planPotential(
  workspace: Workspace,
  which: keyof Twins<Matrix>,
  { extension, commutator, spline, correction, misfit }: PotentialMatrices,
  gauges: number,
): Potential {
  const { patches, width } = extension.basis;
  const cauchy = workspace.vector(2 * patches.cloud.count);
  const coefficients = workspace.vector(patches.count * width);
  const local = workspace.vector(patches.places.length);
  const readings = workspace.vector(cauchy.length + gauges);
  return {
    cauchy,
    coefficients,
    local,
    readings,
    extend: sequence(
      extension.fit[which].product(cauchy, 0, coefficients),
      extension.evaluate[which].product(coefficients, 0, local),
    ),
    correct: (rhs) => commutator[which].product(local, 1, rhs),
    read: (field) =>
      sequence(
        correction[which].product(local, 0, readings),
        misfit[which].product(cauchy, 1, readings),
        spline[which].product(field, 1, readings),
      ),
  };
}
