// The simulations against their papers' tables, and against known solutions.
import type { Parts } from './comparison.js';

export const PARTS: Parts = {
  bidomain: () => import('./models/bidomain.js'),
  'curvature-flow': () => import('./models/curvature-flow.js'),
  electroporation: () => import('./models/electroporation.js'),
  'reaction-diffusion': () => import('./models/reaction-diffusion.js'),
};
