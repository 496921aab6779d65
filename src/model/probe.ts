import type { Sample } from './sample.js';

/** Main-thread time in ms. The two overlap where FCP comes before LCP. */
export interface WorkSplit {
  beforeLcp: number;
  afterFcp: number;
}

export interface HotBlock {
  url: string;
  offset: number;
  count: number;
  /** Of its function. */
  functionOffset: number;
  name: string;
}

/** A page's work signature, from one load on a simulated clock and network. It is counted, not timed. */
export interface Probe {
  /** Its requests, LCP element and shifts. Its times hold the network's and the timers' delays, and no CPU time. */
  sample: Sample;
  /** By the URL of each request: its priority, and a hash of its reply's headers. */
  requests: Record<string, { priority: string; headers: string }>;
  /** The area of the LCP element, in square pixels. */
  lcpSize: number;
  /** The pixels of the LCP image's file. They are decoded off the main thread, where no work is counted. */
  lcpPixels: number;
  domNodes: number;
  /** The blocks of JavaScript that ran, by the URL of their script. */
  blocks: Record<string, number>;
  /** The blocks that ran most often, the busiest first. Offsets count characters of the script. */
  hotBlocks?: HotBlock[] | undefined;
  timersFired: number;
  /** The delays and durations of the animations that began by the time of LCP, added up. */
  animationMs: number;
  /** The hashes of the scripts that workers ran, whose work is not counted. */
  workerScripts: string[];
  /** Not slowed down. It is the only part that varies from probe to probe. */
  cpuMs: WorkSplit;
  /** The time that scripts spent in loops that wait for the clock. */
  waitedMs: WorkSplit;
  /** What a timed load has to wait for. Nothing after it paints, shifts or blocks. null if the page has no LCP. */
  needed: { urls: string[]; longestDelay: number; largest: string; shifts: number } | null;
}
