// Six published schemes against their own tables, and the default method against them all.
import type { Parts } from './comparison.js';

export const PARTS: Parts = {
  'cisternino-weynans': () => import('./schemes/cisternino-weynans.js'),
  'oevermann-klein': () => import('./schemes/oevermann-klein.js'),
  'wang-shi': () => import('./schemes/wang-shi.js'),
  imib: () => import('./schemes/imib.js'),
  cao: () => import('./schemes/cao.js'),
  'direct-iim': () => import('./schemes/direct-iim.js'),
  auto: () => import('./schemes/auto.js'),
  shifts: () => import('./schemes/shifts.js'),
  corner: () => import('./schemes/corner.js'),
  iterations: () => import('./schemes/iterations.js'),
  petsc: () => import('./schemes/petsc.js'),
};
