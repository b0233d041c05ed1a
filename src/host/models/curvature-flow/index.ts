// Mean curvature flow of closed curves and surfaces, after Zhou, Li and Ying, "An Alternating Direction
// Implicit Method for Mean Curvature Flows".
import { refuse } from '../../problem/check.js';
import type { Shape } from '../../problem/problem.js';
import type { SharedFields } from '../file.js';
import type { Model } from '../model.js';
import { Flow } from './flow.js';
import { seedOf } from './seed.js';

export interface CurvatureFlowModel extends SharedFields {
  readonly model: 'curvature-flow';
  readonly geometry: Shape;
}

export const curvatureFlow: Model = {
  fields: [],
  plan({ grid, geometry, probes, step }, context) {
    if (!geometry) refuse('geometry', 'is missing: it is the surface that flows');
    if (probes.length > 0) refuse('probes', 'a moving surface has no field to probe');
    return new Flow(seedOf(grid, geometry), step, context);
  },
};
