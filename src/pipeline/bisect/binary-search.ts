export type CommitResult = 'good' | 'bad' | 'skip';

/**
 * Binary search over a history, oldest first, whose last entry is known to be bad. Returns the entries that
 * may be the first bad one: a single one, unless those before it could not be tested.
 */
export async function binarySearch<T>(
  history: readonly T[],
  test: (entry: T) => Promise<CommitResult>,
): Promise<T[]> {
  let [first, bad] = [0, history.length - 1];
  const untested = new Map(history.entries());
  for (;;) {
    const middle = (first + bad - 1) / 2;
    const [next] = [...untested]
      .filter(([index]) => index >= first && index < bad)
      .sort(([a], [b]) => Math.abs(a - middle) - Math.abs(b - middle));
    if (!next) return history.slice(first, bad + 1);
    const [index, entry] = next;
    untested.delete(index);
    const answer = await test(entry);
    if (answer === 'good') first = index + 1;
    if (answer === 'bad') bad = index;
  }
}
