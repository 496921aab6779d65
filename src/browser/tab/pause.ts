import { setTimeout as sleep } from 'node:timers/promises';

/** Lets time pass for a page: real time in a timed load, and simulated time in a probe. */
export type Pause = (ms: number) => Promise<void>;

export function realPause(signal: AbortSignal): Pause {
  return (ms) => sleep(ms, undefined, { signal });
}
