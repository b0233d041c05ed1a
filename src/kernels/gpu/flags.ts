// WebGPU's constants by value: Dawn does not make them globals, and a library should not.
export const Usage = { MAP_READ: 0x1, COPY_SRC: 0x4, COPY_DST: 0x8, UNIFORM: 0x40, STORAGE: 0x80 } as const;
export const COMPUTE_STAGE = 0x4;
export const MAP_MODE_READ = 0x1;
