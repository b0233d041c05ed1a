// The CPU kernels, in AssemblyScript. Each does one task of a job: (record, task, scratch, argument).
// They allocate nothing and keep no state, so threads can share the memory. The planners in ../cpu
// fill in the records, by the layouts that the build reads off the @unmanaged classes.
export { sortByCell } from './bins';
export { boxStage } from './box';
export { differences } from './differences';
export { prepareChirp } from './fft';
export { smallGemm, tiledGemm } from './gemm';
export { arrangeMesh, interpolateBlocks, keyMesh, multiplyEven, spreadBlocks } from './mesh';
export { arrangePairs, boundPoints, finishPairs, keyPairs, mutualPairs } from './pairs';
export { solvePencils } from './pencils';
export { blocks, sparse } from './products';
export { relax } from './relaxation';
export { stencil } from './stencil';
export { transform } from './transform';
export { clear, combine, dots, largest, multiply, update } from './vectors';

// Plain functions, for scaled writes and for planning.
export {
  factorGram,
  invertInPlace,
  mixRows,
  orthonormalise,
  rowProducts,
  scaleColumns,
  solveGram,
  substitute,
  sumRows,
  tabulate,
  transpose,
} from './dense';
export { scale } from './simd';

// The multigrid's set-up, which ../arena.ts runs on ranges of rows.
export { mendRows, weighRows } from './band';
export { chooseCoarse, directPart, findWholes, interpolateRows, numberCoarse, strength } from './coarsen';
export {
  addExcess,
  countColumns,
  layOutRows,
  scaleRows,
  shedExcess,
  transposeRows,
  tripleProduct,
  unitScales,
} from './galerkin';
