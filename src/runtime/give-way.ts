import { setImmediate } from 'node:timers/promises';

/** A large reply takes many turns of the event loop, and waits this long in each. */
const SLICE_MS = 4;
let sliceStart = performance.now();

/** For long work that needs no I/O: lets the server answer, once the work has had its slice of time. */
export async function giveWay(): Promise<void> {
  if (performance.now() - sliceStart < SLICE_MS) return;
  await setImmediate();
  sliceStart = performance.now();
}
