// The published schemes, by the name of the method.
import type { Scheme } from '../immersed/scheme.js';

export const PUBLISHED = {} satisfies Record<string, Scheme>;
