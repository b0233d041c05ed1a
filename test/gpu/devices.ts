import { findAdapter } from '../../src/kernels/gpu/adapter.js';

/** A device such as a user would bring: it has the default limits. */
export const plainDevice = async () => (await findAdapter(true)).requestDevice();
