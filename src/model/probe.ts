import { sum } from '../util/math.js';
import { LONG_TASK_MS } from './metrics.js';
import type { Sample } from './sample.js';

/** Main-thread time, in ms. */
export interface Work {
  /** Not slowed down. It is the only part of a probe that varies from one to the next. */
  cpuMs: number;
  /** What scripts spent in loops that wait for the clock. */
  waitedMs: number;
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
  /** The delays and durations of the animations that began by the time of LCP, added up. */
  animationMs: number;
  /** The hashes of the scripts that workers ran, whose work is not counted. */
  workerScripts: string[];
  /** For a journey: the handlers of its slowest input. */
  interaction?: Work | undefined;
  beforeLcp: Work;
  /** The tasks from FCP on that are long, or nearly so, under the profile. */
  tasks: Work[];
  /** What a timed load has to wait for. Nothing after it paints, shifts or blocks. null if the page has no LCP. */
  needed: { urls: string[]; longestDelay: number; largest: string; shifts: number } | null;
}

/** How long the work takes, were its CPU time `slowdown` times as long. */
export function workMs({ cpuMs, waitedMs }: Work, slowdown: number): number {
  return cpuMs * slowdown + waitedMs;
}

/** The TBT of a probe's tasks, were their CPU time `slowdown` times as long. */
export function estimatedTbt({ tasks }: Pick<Probe, 'tasks'>, slowdown: number): number {
  return sum(tasks.map((task) => Math.max(0, workMs(task, slowdown) - LONG_TASK_MS)));
}

/** The work of the handlers of a journey's slowest input, were their CPU time `slowdown` times as long. */
export function estimatedInp({ interaction }: Pick<Probe, 'interaction'>, slowdown: number): number {
  return interaction ? workMs(interaction, slowdown) : 0;
}

/** Why a page has no probe, as a clause such as "it streams media". */
export interface NotProbed {
  because: string;
}

export function probeOrNull(result: Probe | NotProbed | undefined): Probe | null {
  return result && 'sample' in result ? result : null;
}
