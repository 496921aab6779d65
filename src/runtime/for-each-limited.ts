import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';

/** Works through items in order, `width` at a time. After one throws, no more start, and those in progress are awaited. */
export async function forEachLimited<T>(
  items: readonly T[],
  width: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  let done = 0;
  await pLimit(width).map(items, async (item) => {
    if (errors.length > 0) return;
    await work(item).catch((error: unknown) => errors.push(error));
    // Work that needs no I/O, such as reusing a page, would otherwise block the event loop.
    if (++done % 100 === 0) await setImmediate();
  });
  if (errors.length > 0) throw errors[0];
}
