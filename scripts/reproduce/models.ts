// The simulations against their papers' tables, and against known solutions.
import type { Parts } from './comparison.js';

export const PARTS: Parts = {
  'reaction-diffusion': () => import('./models/reaction-diffusion.js'),
};
