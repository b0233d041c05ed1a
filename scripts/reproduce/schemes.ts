// Six published schemes against their own tables, and the default method against them all.
import type { Parts } from './comparison.js';

export const PARTS: Parts = {};
