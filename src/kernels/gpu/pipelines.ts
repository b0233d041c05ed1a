// The host's side of a shader: its pipeline, and the bytes of its uniforms.
import { source, type Shader } from '../../shaders/shader.js';
import type { GpuCounters } from './backend.js';
import { COMPUTE_STAGE } from './flags.js';

/** One run of a shader: the number of items, and the uniforms. A short vector is padded with zeros. */
export type Launch<Uniform extends string = string> = Readonly<
  Record<Uniform, number | readonly number[]>
> & {
  readonly count: number;
};

export interface Compiled {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
}

/** The room for one launch's uniforms: the alignment of offsets that every device accepts. */
export const LAUNCH_BYTES = 256;

/** Compiles each shader once. */
export class Pipelines {
  private readonly compiled = new Map<string, Compiled>();

  constructor(
    private readonly device: GPUDevice,
    private readonly counters: GpuCounters,
  ) {}

  get(shader: Shader): Compiled {
    const compiled = this.compiled.get(shader.name) ?? this.compile(shader);
    this.compiled.set(shader.name, compiled);
    return compiled;
  }

  private compile(shader: Shader): Compiled {
    const { device } = this;
    const label = shader.name;
    const buffers: GPUBufferBindingLayout[] = [{ type: 'uniform', hasDynamicOffset: true }];
    for (const [access] of Object.values(shader.arrays)) {
      buffers.push({ type: access === 'read' ? 'read-only-storage' : 'storage' });
    }
    const layout = device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer })),
    });
    const pipeline = device.createComputePipeline({
      label,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ label, code: source(shader) }), entryPoint: 'main' },
    });
    this.counters.pipelines++;
    return { pipeline, layout };
  }
}

/** The shader's `Uniforms` for each launch, in WGSL's layout: a vector is aligned to its size. */
export function uniformBytes({ uniforms }: Shader, launches: readonly Launch[]): Uint32Array<ArrayBuffer> {
  const integers = new Uint32Array((launches.length * LAUNCH_BYTES) / 4);
  const reals = new Float32Array(integers.buffer);
  launches.forEach((launch, index) => {
    let word = (index * LAUNCH_BYTES) / 4;
    for (const [name, type] of Object.entries({ count: 'u32', ...uniforms })) {
      const width = type.startsWith('vec4') ? 4 : 1;
      word = width * Math.ceil(word / width);
      (type.includes('f') ? reals : integers).set([launch[name]].flat(), word);
      word += width;
    }
  });
  return integers;
}
