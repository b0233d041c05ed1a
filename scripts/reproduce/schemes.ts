// Six published schemes against their own tables, and the default method against them all.
import type { Parts } from './comparison.js';

export const PARTS: Parts = {
  auto: () => import('./schemes/auto.js'),
  shifts: () => import('./schemes/shifts.js'),
  corner: () => import('./schemes/corner.js'),
  iterations: () => import('./schemes/iterations.js'),
  petsc: () => import('./schemes/petsc.js'),
};
