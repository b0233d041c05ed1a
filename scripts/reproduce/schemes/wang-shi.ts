// The six tables of Wang and Shi.
import { solve } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { CASES, problemOf } from './cases.js';

export async function* compare(): AsyncIterable<Comparison> {
  for (const example of CASES.filter(({ scheme }) => scheme === 'wang-shi'))
    for (const { cells, error: published } of example.published) {
      const { error } = await solve({ ...problemOf(example, cells), method: 'wang-shi' }, { backend: 'cpu' });
      const name = `${example.name}, ${cells.join(' x ')} cells`;
      yield { source: example.source, name, published, limit: 2 * published, ours: error?.max ?? NaN };
    }
}
