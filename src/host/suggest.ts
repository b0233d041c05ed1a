// Helps a reader of an error message to the name that they meant.

/** Insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const d = Array.from({ length: a.length + 1 }, (_, i) =>
    Array.from({ length: b.length + 1 }, (_, j) => i + j),
  );
  for (let i = 1; i <= a.length; i++)
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = d[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      d[i][j] = Math.min(d[i - 1][j] + 1, d[i][j - 1] + 1, replace, swapped ? d[i - 2][j - 2] + 1 : Infinity);
    }
  return d[a.length][b.length];
}

/** The known name that is closest to a misspelt one, if any is close. */
export function closest(name: string, known: readonly string[]): string | undefined {
  let best: string | undefined;
  let limit = Math.min(3, Math.floor(name.length / 3));
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) > limit) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance <= limit) [best, limit] = [candidate, distance - 1];
  }
  return best;
}

/** "a, b or c" */
export function listOf(names: readonly string[], conjunction: 'or' | 'and' = 'or'): string {
  return names.length < 2
    ? names.join('')
    : `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}`;
}

/** "did you mean ...?" where a known name is close, and otherwise all of them. */
export function suggest(name: string, known: readonly string[]): string {
  const match = closest(name, known);
  return match ? `did you mean "${match}"?` : `expected ${listOf(known)}`;
}
