/** True in Node and in Deno, which has Node's built-in modules. */
export const hasNodeModules = typeof process !== 'undefined' && process.versions?.node !== undefined;

/** Loads a module that browsers lack. The name is a variable, so that bundlers leave it alone. */
export function importOnServer<Module>(name: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name) as Promise<Module>;
}
