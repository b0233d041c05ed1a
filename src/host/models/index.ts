// The models, by the name that files give them. Each is loaded when it is first used.
import type { Model } from './model.js';

export const MODELS = {} satisfies Record<string, () => Promise<Model>>;
