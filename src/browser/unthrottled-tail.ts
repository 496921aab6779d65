// Many pages go on downloading long after their metrics are final: images below the screen, fonts, a search
// index. Once a first load has shown that, later loads get those files without throttling. Every request is
// still made and every script still runs, so a load in which the page does change afterwards is noticed.
import { sum } from '../math.js';
import { finalTime } from './collectors.js';
import type { Progress } from './in-page/read-progress.js';
import type { FrameResults } from './in-page/read-results.js';
import { overNetwork, type Request } from './network.js';
import type { SettledState } from './settled-state.js';
import { blockingTime } from './vitals.js';

/** The end of a first load, in which files arrived and no metric changed. Times count from the navigation. */
export interface Tail {
  fromMs: number;
  /** By address, of all the load's requests. */
  times: ReadonlyMap<string, { start: number; end: number }>;
}

/** What a load came to, once it has settled. */
export interface Settled {
  main: FrameResults;
  hasFrames: boolean;
  requests: readonly Request[];
}

const SHORTEST_TAIL_MS = 500;
/** Files that arrive together can join two short tasks into a long one. */
const TOLERATED_BLOCKING_MS = 10;

/** null where there is little to gain, or a faster network could change what is downloaded. */
export function tailOf({ main, hasFrames, requests }: Settled): Tail | null {
  const sent = overNetwork(requests);
  const origin = sent[0]?.start ?? 0;
  const times = new Map(
    sent.map(({ url, start, end }) => [url, { start: start - origin, end: (end ?? 0) - origin }]),
  );
  const isOpenEnded = ({ end, canceled, kind }: Request): boolean =>
    end === null || canceled || kind === 'Media';
  // An address that is asked for twice may be polled.
  if (!main.lcp || hasFrames || times.size < sent.length || sent.some(isOpenEnded)) return null;

  const endOf = ({ url }: Request): number => times.get(url)?.end ?? 0;
  const fromMs = Math.max(finalTime({ main, shifts: main.shifts }), ...sent.filter(isCode).map(endOf));
  return sent.some((request) => endOf(request) - fromMs >= SHORTEST_TAIL_MS) ? { fromMs, times } : null;
}

/** Hurries the tail of one later load. */
export class UnthrottledTail {
  #began: { atMs: number; arrived: ReadonlySet<string> } | null = null;

  constructor(
    private readonly settledState: SettledState,
    private readonly tail: Tail,
    private readonly unthrottle: () => Promise<unknown>,
  ) {}

  get hasBegun(): boolean {
    return this.#began !== null;
  }

  /** Lifts the throttling if the page has come as far as in its first load. It is not asked before that is likely. */
  async consider(requests: readonly Request[], ask: () => Promise<Progress | null>): Promise<void> {
    if (this.#began || !this.#awaitsOnlyTheTail(overNetwork(requests))) return;
    const page = await ask();
    const { largest, shifts } = this.settledState;
    if (!page || page.now < this.tail.fromMs || page.largest !== largest || page.shifts !== shifts) return;
    const arrived = new Set(requests.filter(({ end }) => end !== null).map(({ url }) => url));
    this.#began = { atMs: page.now, arrived };
    await this.unthrottle();
  }

  /** The requests, the hurried ones with their times from the first load. null if the hurry may have changed a number. */
  restore({ main, hasFrames, requests }: Settled): Request[] | null {
    if (!this.#began) return [...requests];
    const { atMs, arrived } = this.#began;
    const { times } = this.tail;
    const sent = overNetwork(requests);
    const isAsBefore =
      !hasFrames &&
      (main.lcp?.time ?? Infinity) <= atMs &&
      main.shifts.length === this.settledState.shifts &&
      sum(main.longTasks.map((task) => blockingTime(task, atMs))) <= TOLERATED_BLOCKING_MS &&
      sent.length === times.size &&
      sent.every(({ url, end }) => end !== null && times.has(url));
    if (!isAsBefore) return null;

    const origin = sent[0]?.start ?? 0;
    return requests.map((request) => {
      const first = arrived.has(request.url) ? undefined : times.get(request.url);
      return first ? { ...request, start: origin + first.start, end: origin + first.end } : request;
    });
  }

  #awaitsOnlyTheTail(sent: readonly Request[]): boolean {
    const { fromMs, times } = this.tail;
    const open = sent.filter(({ end }) => end === null);
    if (open.length === 0 || open.some((request) => isCode(request) || !times.has(request.url))) return false;

    // The page gets as long after each earlier file as it took in the first load, for what the file sets off.
    const arrivals = new Map(
      sent.flatMap(({ url, end, progressAt }) => (end === null ? [] : [[url, progressAt]])),
    );
    const now = performance.now();
    return [...times].every(
      ([url, { end }]) => end > fromMs || now - (arrivals.get(url) ?? Infinity) >= fromMs - end,
    );
  }
}

/** It runs on the main thread, or styles the page. A worker's requests belong to no navigation. */
function isCode({ kind, loaderId }: Request): boolean {
  return ['Document', 'Stylesheet', 'Script'].includes(kind) && loaderId !== '';
}
