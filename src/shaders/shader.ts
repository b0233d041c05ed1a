// A shader names its operands once. Their WGSL declarations, the entry point, the bind group layout
// and the type of the host's call all follow from that.
import { wgsl as preprocess } from 'wgsl-preprocessor/wgsl-preprocessor.js';

export const wgsl: (strings: TemplateStringsArray, ...values: (string | number | boolean)[]) => string =
  preprocess;

export type UniformType = 'u32' | 'f32' | 'vec4u' | 'vec4f';

export interface Shader<Uniform extends string = string, Storage extends string = string> {
  /** Tells this shader from every other, variants included: the key of its pipeline. */
  readonly name: string;
  /** The fields of `my`, which also has `count`, the number of items in the launch. */
  readonly uniforms: Readonly<Record<Uniform, UniformType>>;
  /** Storage arrays: the access, then the type of an element. */
  readonly arrays: Readonly<Record<Storage, readonly ['read' | 'read_write', string]>>;
  /**
   * The threads that share one item: the code then defines `run(item, thread)`, and may use barriers.
   * Without it, each thread has an item to itself, and the code defines `run(item)`.
   */
  readonly team?: number;
  readonly code: string;
}

/** Infers the names of the operands. */
export function shader<Uniform extends string, Storage extends string>(
  definition: Shader<Uniform, Storage>,
): Shader<Uniform, Storage> {
  return definition;
}

/** Threads in a workgroup, for shaders without a team. */
export const GROUP_SIZE = 64;

/** `text(0)` to `text(count - 1)`, one to a line. */
export function unroll(count: number, text: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => text(index)).join('\n');
}

/** The whole module. The uniforms are binding 0, and the arrays follow in their order. */
export function source({ uniforms, arrays, team, code }: Shader): string {
  const fields = Object.entries(uniforms).map(([name, type]) => `${name}: ${type}`);
  const bindings = Object.entries(arrays).map(
    ([name, [access, type]], i) =>
      `@group(0) @binding(${i + 1}) var<storage, ${access}> ${name}: array<${type}>;`,
  );
  return wgsl`
    struct Uniforms { count: u32, ${fields.join(', ')} }
    @group(0) @binding(0) var<uniform> my: Uniforms;
    ${bindings.join('\n')}
    ${code}

    @compute @workgroup_size(${team ?? GROUP_SIZE})
    fn main(
      @builtin(workgroup_id) place: vec3u,
      @builtin(num_workgroups) groups: vec3u,
      @builtin(local_invocation_index) thread: u32,
    ) {
      // An axis holds only 65,535 groups, so they come in rows.
      let group = place.y * groups.x + place.x;
      #if ${team !== undefined}
      if (group < my.count) { run(group, thread); }
      #else
      let item = group * ${GROUP_SIZE} + thread;
      if (item < my.count) { run(item); }
      #endif
    }`;
}
