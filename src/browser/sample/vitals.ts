import { sum, totalsByKey } from '../../util/math.js';
import { LONG_TASK_MS, type LcpPart } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import type { Observed, ObservedShift, Span } from '../in-page/state.js';

const SHIFT_GAP_MS = 1000;
const SHIFT_WINDOW_MS = 5000;
const MAX_SCRIPTS = 20;

/** The session window with the highest total score, which is CLS. */
export function worstShiftWindow(shifts: readonly ObservedShift[]): ObservedShift[] {
  const windows: ObservedShift[][] = [];
  for (const shift of shifts.toSorted((a, b) => a.time - b.time)) {
    const open = windows.at(-1) ?? [];
    const first = open[0];
    const last = open.at(-1);
    const joins =
      first && last && shift.time - last.time < SHIFT_GAP_MS && shift.time - first.time < SHIFT_WINDOW_MS;
    if (joins) open.push(shift);
    else windows.push([shift]);
  }
  const scoreOf = (window: ObservedShift[]): number => sum(window.map(({ score }) => score));
  return windows.reduce((worst, window) => (scoreOf(window) > scoreOf(worst) ? window : worst), []);
}

/** What one task adds to TBT: the part of it after FCP, less 50 ms. */
export function blockingTime({ start, duration }: Span, fcp: number): number {
  return Math.max(0, start + duration - Math.max(start, fcp) - LONG_TASK_MS);
}

export function overlap(a: Span, b: Span): number {
  return Math.max(0, Math.min(a.start + a.duration, b.start + b.duration) - Math.max(a.start, b.start));
}

/** How long each script ran, in all and before LCP, and its share of the blocking time of the tasks that it ran in. */
export function timeByScript(
  { longTasks, scripts }: Pick<Observed, 'longTasks' | 'scripts'>,
  fcp: number,
  lcp: number,
): Sample['scripts'] {
  const urls = totalsByKey(
    scripts.filter(({ url }) => url !== '').map(({ url, duration }) => [url, duration]),
  );
  return urls.slice(0, MAX_SCRIPTS).map(([url, total]) => {
    const runs = scripts.filter((script) => script.url === url);
    const shares = runs.flatMap((run) =>
      longTasks.map((task) => (blockingTime(task, fcp) * overlap(task, run)) / task.duration),
    );
    const early = runs.map((run) => overlap(run, { start: 0, duration: lcp }));
    return {
      url,
      totalMs: Math.round(total),
      earlyMs: Math.round(sum(early)),
      blockingMs: Math.round(sum(shares)),
    };
  });
}

/** Splits LCP into four whole numbers that add up to it. Text has no file, and so no load parts. */
export function lcpParts(
  lcp: number,
  ttfb: number,
  file: { startMs: number; endMs: number | null } | undefined,
): Record<LcpPart, number> {
  const between = (low: number, value: number): number => Math.round(Math.min(Math.max(low, value), lcp));
  const firstByte = between(0, ttfb);
  const requested = between(firstByte, file?.startMs ?? 0);
  const loaded = between(requested, file ? (file.endMs ?? lcp) : 0);
  return {
    firstByte,
    loadDelay: requested - firstByte,
    loadDuration: loaded - requested,
    renderDelay: Math.round(lcp) - loaded,
  };
}

/** The slowest interaction, leaving out one in every 50. */
export function interactionToNextPaint(durations: readonly number[]): number | null {
  return durations.toSorted((a, b) => b - a)[Math.floor(durations.length / 50)] ?? null;
}
