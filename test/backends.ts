// Both backends, for `describe.each(backends)('$kind', ({ backend }) => ...)`. A missing adapter fails.
import { afterAll } from 'vitest';
import type { Backend } from '../src/kernels/backend.js';
import { createCpuBackend } from '../src/kernels/cpu/backend.js';
import { createGpuBackend } from '../src/kernels/gpu/backend.js';

/** `backend()` opens it on first use. It is shared by the test file, and disposed of at its end. */
export function shared<B extends Backend>(kind: string, create: () => B | Promise<B>) {
  let opened: Promise<B> | undefined;
  afterAll(async () => (await opened)?.dispose());
  return { kind, backend: () => (opened ??= (async () => create())()) };
}

export const cpu = shared('cpu', () => createCpuBackend({ threads: 2 }));
export const gpu = shared('gpu', () => createGpuBackend());
export const backends: { kind: string; backend: () => Promise<Backend> }[] = [cpu, gpu];
