import { Failure } from '../../runtime/errors.js';
import type { Hint, Links, Navigation } from '../../model/sample.js';
import type { Frames } from '../tab/frames.js';
import { readResults, type FrameResults } from '../in-page/read-results.js';
import type { ObservedShift } from '../in-page/state.js';
import { readActivity } from '../in-page/track-activity.js';
import type { Request } from '../tab/network.js';
import type { LoadEnd } from '../settle/settle.js';
import type { Tab } from '../tab/tab.js';
import type { RecordedInteraction } from './interaction.js';

/** The raw data that the browser reported for one load. Times count from the first navigation, or from a journey's tap. */
export interface Recording {
  /** Its FCP and LCP are those of the whole page, frames included. */
  main: FrameResults;
  /** The shifts of all frames, each weighted by its frame's share of the viewport. */
  shifts: ObservedShift[];
  end: LoadEnd;
  nondeterministic: boolean;
  document: Request;
  requests: Request[];
  hints: Hint[];
  exceptions: string[];
  consoleErrors: string[];
  dialogs: string[];
  hasServiceWorker: boolean;
  inp: RecordedInteraction | null;
  scrollShifts?: ObservedShift[] | null;
  journey?: RecordedJourney;
  links?: Links | undefined;
  screenshot: Buffer | null;
}

export interface RecordedJourney {
  navigation: Navigation;
  /** Whether the browser timed a soft navigation, and why not. */
  timing: 'measured' | 'unsupported' | 'unrecognised';
  /** The address that it arrived at. */
  url: string;
  /** On the clock of the requests. */
  tapAt: number;
  /** The element that was tapped. */
  tapped: string | null;
  /** The first page, as it was before the pointer came near the link. */
  first: Recording;
}

/** Reads the requests and the performance entries of a page that has settled. `since` is the Unix time to count from. */
export async function readRecording(
  { frames, network, serviceWorkers, exceptions, consoleErrors, dialogs }: Tab,
  since?: number,
): Promise<Recording> {
  const [earlier, document] = [network.ofEarlierNavigations(), network.mainDocument()];
  const requests = [...earlier, ...network.ofLastNavigation()].map((entry) => ({ ...entry }));
  const [own, isRandom] = await readFrame(frames, frames.mainId);
  if (!own || !document)
    throw new Failure('collection-failed', 'The page loaded, but its metrics could not be read.');

  // A visitor waits through a redirect by script or meta refresh, though the browser's clock starts again.
  const navigatedAt = (document.firstByteAt ?? document.start) - own.responseStart;
  const redirectMs = earlier[0] ? Math.max(0, navigatedAt - earlier[0].start) : 0;
  const waited = since === undefined ? redirectMs : own.timeOrigin - since;
  let main = laterBy(own, waited);
  const shifts = [...main.shifts];
  let nondeterministic = isRandom;
  for (const id of frames.childIds()) {
    const [results, isChildRandom] = await readFrame(frames, id);
    nondeterministic ||= isChildRandom;
    if (!results || results.isErrorPage || (results.fcp === null && results.shifts.length === 0)) continue;
    const { share, area } = await frames.visiblePart(id);
    if (share === 0) continue;
    const child = laterBy(results, results.timeOrigin - own.timeOrigin + waited);
    shifts.push(
      ...child.shifts.map(({ time, score, element }) => ({
        time,
        score: score * share,
        element: `iframe > ${element}`,
      })),
    );
    // A route change, whose document is older than the tap, has only the paints that the browser tied to it.
    if (waited >= 0) main = withPaintsOf(main, child, area);
  }
  return {
    main,
    shifts,
    end: 'settled',
    nondeterministic,
    document,
    requests,
    hints: [...network.hints],
    hasServiceWorker: serviceWorkers.areBypassed,
    screenshot: null,
    inp: null,
    exceptions: [...exceptions],
    consoleErrors: [...consoleErrors],
    dialogs: [...dialogs],
  };
}

async function readFrame(
  frames: Frames,
  id: string,
): Promise<[results: FrameResults | null, nondeterministic: boolean]> {
  const [results, activity] = await Promise.all([
    frames.run(id, readResults),
    frames.runInPageWorld(id, readActivity, 0),
  ]);
  return [results, activity?.nondeterministic ?? false];
}

function laterBy(results: FrameResults, ms: number): FrameResults {
  const { responseStart, fcp, fcpRenderedAt, lcp, shifts, longTasks, scripts, userTimings } = results;
  return {
    ...results,
    timeOrigin: results.timeOrigin - ms,
    responseStart: responseStart + ms,
    fcp: fcp === null ? null : fcp + ms,
    contentSeenAt: results.contentSeenAt && results.contentSeenAt + ms,
    fcpRenderedAt: fcpRenderedAt === null ? null : fcpRenderedAt + ms,
    lcp: lcp && { ...lcp, time: lcp.time + ms, renderedAt: lcp.renderedAt + ms },
    shifts: shifts.map((shift) => ({ ...shift, time: shift.time + ms })),
    longTasks: longTasks.map((task) => ({ ...task, start: task.start + ms })),
    userTimings: userTimings.map((entry) => ({ ...entry, start: entry.start + ms })),
    scripts: scripts.map((script) => ({ ...script, start: script.start + ms })),
  };
}

/** Each frame reports only its own paints. As in Chrome's field data, the page's are the first and the largest of all. */
function withPaintsOf(main: FrameResults, child: FrameResults, visibleArea: number): FrameResults {
  const { fcp, fcpRenderedAt } = (child.fcp ?? Infinity) < (main.fcp ?? Infinity) ? child : main;
  const size = Math.min(child.lcp?.size ?? 0, visibleArea);
  const largest = child.lcp &&
    size > (main.lcp?.size ?? 0) && {
      lcp: { ...child.lcp, size, element: `iframe > ${child.lcp.element}` },
      lcpPixels: child.lcpPixels,
      lcpBox: null,
    };
  return { ...main, fcp, fcpRenderedAt, textLength: main.textLength + child.textLength, ...largest };
}
