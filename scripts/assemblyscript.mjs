// Lets ESLint and Prettier read AssemblyScript, which is TypeScript but for `@inline` on functions.
import { parsers as prettierParsers } from 'prettier/plugins/typescript';

/** Of the same length as the decorator, so that all positions hold. */
const DISGUISE = '/*inl*/';

export const disguise = (source) => source.replace(/^@inline\b/gm, DISGUISE);

export const parsers = {
  assemblyscript: {
    ...prettierParsers.typescript,
    async parse(source, options) {
      const tree = await prettierParsers.typescript.parse(disguise(source), options);
      // Prettier copies a line comment from the source, where it is still the decorator.
      for (const comment of tree.comments) if (source[comment.range[0]] === '@') comment.type = 'Line';
      return tree;
    },
  },
};
