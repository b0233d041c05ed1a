// Small checks of untrusted input, each with a message that names the field and the cause.
import { GreenfieldError } from '../../kernels/errors.js';
import { suggest } from '../suggest.js';

export type Fields = Readonly<Record<string, unknown>>;

export function refuse(path: string, cause: string): never {
  throw new GreenfieldError('input', cause, path);
}

/** A value as messages show it. */
export function describe(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return 'a BigInt';
  if (isList(value)) return `an array of length ${value.length}`;
  return isObject(value) ? 'an object' : String(value);
}

export function expected(path: string, what: string, value: unknown): never {
  refuse(
    path,
    value === undefined ? `missing; expected ${what}` : `expected ${what}, not ${describe(value)}`,
  );
}

/** An array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** The names of the fields that are set; `undefined` is the same as leaving a field out. */
export function namesIn(fields: Fields): string[] {
  return Object.keys(fields).filter((name) => fields[name] !== undefined);
}

/** An object with no fields but the known ones. Their paths start with `prefix`. */
export function readObject(
  value: unknown,
  path: string,
  known: readonly string[],
  prefix = `${path}.`,
): Fields {
  if (!isObject(value)) expected(path, 'an object', value);
  for (const name of namesIn(value))
    if (!known.includes(name)) refuse(prefix + name, `unknown field; ${suggest(name, known)}`);
  return value;
}

export function readChoice<Name extends string>(value: unknown, path: string, names: readonly Name[]): Name {
  const name = names.find((candidate) => candidate === value);
  return name ?? refuse(path, `${describe(value)} is not known; ${suggest(String(value), names)}`);
}
