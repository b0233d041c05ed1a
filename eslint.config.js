import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { disguise } from './scripts/assemblyscript.mjs';

const COMMAND_LINE = ['src/cli.ts', 'src/host/cli/**'];

const noNode = {
  regex: `^(node:.*|${builtinModules.join('|')})$`,
  allowTypeImports: true,
  message: 'Browsers load this file. Only the command line imports from Node; see importOnServer.',
};
const noCommandLine = { regex: '(^|/)cli(/|\\.js$)', message: 'The library does not use the command line.' };
const noBackend = {
  regex: '/shaders/|/kernels/(cpu|gpu|wasm)/',
  message: 'Host code is written once, against the kernel contracts.',
};

/** Imports run one way: index -> host -> kernels -> shaders. */
function noLayers(...folders) {
  return {
    regex: `^(\\.\\./)+(${['index\\.js$', ...folders.map((folder) => `${folder}/`)].join('|')})`,
    message: 'Imports run one way: index -> host -> kernels -> shaders.',
  };
}

function restrict(files, ...patterns) {
  return { files, rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  globalIgnores(['dist', 'out', '**/*.generated.ts']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      'max-lines': ['error', 400],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: ['src/**'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' } },
  { files: ['src/**'], ignores: COMMAND_LINE, rules: { 'no-console': 'error' } },

  // For each file, the last entry that matches it holds.
  restrict(['src/index.ts'], noNode, noCommandLine, noBackend),
  restrict(['src/host/**'], noNode, noCommandLine, noLayers(), noBackend),
  restrict(['src/host/engine.ts'], noNode, noCommandLine, noLayers()),
  restrict(['src/kernels/**'], noNode, noCommandLine, noLayers('host')),
  restrict(['src/shaders/**'], noNode, noCommandLine, noLayers('host', 'kernels')),
  restrict(COMMAND_LINE, noLayers(), noBackend),

  {
    files: ['src/kernels/wasm/**'],
    languageOptions: {
      parser: {
        parseForESLint: (source, options) => typescript.parser.parseForESLint(disguise(source), options),
      },
    },
    // In AssemblyScript, == is the comparison, and one statement may step several pointers.
    rules: { eqeqeq: 'off', '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
