// Reads a problem file.
import { parseJson } from '../formats/json.js';
import { expected, isObject } from '../problem/check.js';
import type { Problem } from '../problem/problem.js';
import { readTextFile } from './files.js';
import type { Flags } from './flags.js';

/** The library checks what the cast claims. */
export async function readProblemFile(path: string, { cells }: Flags): Promise<Problem> {
  const { text, name } = await readTextFile(path);
  const file = parseJson(text, name);
  if (!isObject(file)) expected(path, 'a problem, {"box": ..., "cells": ..., ...}', file);
  return { ...file, cells: cells ?? file.cells } as Problem;
}
