// Reads a problem or model file.
import { parseJson } from '../formats/json.js';
import { expected, isObject, refuse, type Fields } from '../problem/check.js';
import type { Problem } from '../problem/problem.js';
import { readTextFile } from './files.js';
import type { Flags } from './flags.js';

/** `what` describes the object that is expected. */
export async function readInputFile(path: string, what: string): Promise<Fields> {
  const { text, name } = await readTextFile(path);
  if (text.startsWith('GFC\n', 1)) refuse(name, 'is a checkpoint; give it to simulate as --resume FILE');
  const file = parseJson(text, name);
  return isObject(file) ? file : expected(path, what, file);
}

/** The library checks what the cast claims. */
export async function readProblemFile(path: string, { cells }: Flags): Promise<Problem> {
  const file = await readInputFile(path, 'a problem, {"box": ..., "cells": ..., ...}');
  return { ...file, cells: cells ?? file.cells } as Problem;
}
