/// <reference types="@webgpu/types" preserve="true" />
export { assemble, type LinearSystem } from './host/assemble.js';
export { createEngine, type Engine, type EngineOptions } from './host/engine.js';
export type { Progress, Sample, Surface, SurfaceSide } from './host/method.js';
export type {
  BidomainModel,
  CurvatureFlowModel,
  ElectroporationModel,
  ModelFile,
  ReactionDiffusionModel,
} from './host/models/index.js';
export type { Snapshot } from './host/models/model.js';
export type { PlanOptions, SolveOptions } from './host/options.js';
export type {
  Body,
  BoundaryCondition,
  InterfaceCondition,
  MethodName,
  Problem,
  ProblemData,
  Shape,
  Side,
  Value,
  WallCondition,
} from './host/problem/problem.js';
export { planSimulation, resumeSimulation, simulate } from './host/simulation/simulate.js';
export type {
  ResumeOptions,
  RunOptions,
  Simulation,
  SimulationChanges,
  SimulationOptions,
  SimulationProgress,
  SimulationResult,
  StepOptions,
  Traces,
} from './host/simulation/types.js';
export type { BodySurface, Solution } from './host/solution.js';
export { plan, solve, type Solver } from './host/solver.js';
export { planSum } from './host/sums/api/sum.js';
export type { Sum, SumData, SumOptions, SumProblem, SumResult } from './host/sums/api/types.js';
export type { SumParameters } from './host/sums/spec.js';
export {
  modesToPoints,
  pointsToModes,
  type ModesToPointsInput,
  type PointsToModesInput,
} from './host/transforms/fourier.js';
export { gaussTransform, type GaussTransformInput } from './host/transforms/gauss.js';
export type { TransformOptions, TransformResult } from './host/transforms/run.js';
export { GreenfieldError, type ErrorCode } from './kernels/errors.js';
