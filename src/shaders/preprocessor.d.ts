// The package has neither a main file nor types.
declare module 'wgsl-preprocessor/wgsl-preprocessor.js' {
  /** A template tag that resolves `#if ${condition}`, `#elif`, `#else` and `#endif`. */
  export function wgsl(strings: TemplateStringsArray, ...values: (string | number | boolean)[]): string;
}
