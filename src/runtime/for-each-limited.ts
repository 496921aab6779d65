import pLimit from 'p-limit';
import { giveWay } from './give-way.js';

/** Works through items in order, `width` at a time. After one throws, no more start, and those in progress are awaited. */
export async function forEachLimited<T>(
  items: readonly T[],
  width: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  await pLimit(width).map(items, async (item) => {
    if (errors.length > 0) return;
    await work(item).catch((error: unknown) => errors.push(error));
    await giveWay();
  });
  if (errors.length > 0) throw errors[0];
}
