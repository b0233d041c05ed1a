// The models, by the name that files give them. Each is loaded when it is first used.
import type { BidomainModel } from './bidomain/index.js';
import type { CurvatureFlowModel } from './curvature-flow/index.js';
import type { ElectroporationModel } from './electroporation/file.js';
import type { Model } from './model.js';
import type { ReactionDiffusionModel } from './reaction-diffusion/index.js';

export const MODELS = {
  bidomain: async () => (await import('./bidomain/index.js')).bidomain,
  electroporation: async () => (await import('./electroporation/index.js')).electroporation,
  'reaction-diffusion': async () => (await import('./reaction-diffusion/index.js')).reactionDiffusion,
  'curvature-flow': async () => (await import('./curvature-flow/index.js')).curvatureFlow,
} satisfies Record<string, () => Promise<Model>>;

export type { BidomainModel, CurvatureFlowModel, ElectroporationModel, ReactionDiffusionModel };
export type ModelFile = BidomainModel | CurvatureFlowModel | ElectroporationModel | ReactionDiffusionModel;
