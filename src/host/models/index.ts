// The models, by the name that files give them. Each is loaded when it is first used.
import type { SharedFields } from './file.js';
import type { Model } from './model.js';

export const MODELS = {
  electroporation: async () => (await import('./electroporation/index.js')).electroporation,
  'reaction-diffusion': async () => (await import('./reaction-diffusion/index.js')).reactionDiffusion,
} satisfies Record<string, () => Promise<Model>>;

export type ModelFile = SharedFields & { readonly model: string; readonly [field: string]: unknown };
