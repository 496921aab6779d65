const FIRST_MS = 1000;
const MAX_MS = 15 * 60_000;

/** How long to wait before the next try, after `failures` in a row. */
export function backoffMs(failures: number): number {
  return Math.min(MAX_MS, FIRST_MS * 2 ** (failures - 1));
}
