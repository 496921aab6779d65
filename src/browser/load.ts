import { BUILT_IN_PROFILES, type Profile } from '../config/schema/profiles.js';
import { abortable, withTimeLimit } from '../deadline.js';
import { Failure } from '../errors.js';
import type { Credentials } from '../host/credentials.js';
import type { LoadSettings } from '../pages/target.js';
import { listSome } from '../words.js';
import { emulate, setNetwork, throttlesNetwork } from './emulate.js';
import { captureEvidence, PageFailure, screenshot } from './evidence.js';
import { readResults, type FrameResults } from './in-page/read-results.js';
import type { ObservedShift } from './in-page/state.js';
import type { Request } from './network.js';
import { settle } from './settle.js';
import type { SettledState } from './settled-state.js';
import { runSteps } from './steps.js';
import { answerDialogs, signIn, type Tab } from './tab.js';
import { UnthrottledTail, type Tail, tailOf } from './unthrottled-tail.js';
import { Waiter } from './wait.js';

/** What a page's first load showed, which speeds up later loads from the same snapshot. */
export interface FirstLoadHints {
  settledState: SettledState;
  tail: Tail | null;
}

export interface LoadRequest {
  url: string;
  profile: Profile;
  settings: LoadSettings;
  credentials: readonly Credentials[];
  withScreenshot: boolean;
  hints: FirstLoadHints | undefined;
  browserVersion: string;
  signal: AbortSignal;
}

/** The raw data that the browser reported for one load. */
export interface Recording {
  main: FrameResults;
  /** The shifts of all frames, on the main frame's clock, each weighted by its frame's share of the viewport. */
  shifts: ObservedShift[];
  nondeterministic: boolean;
  document: Request;
  requests: Request[];
  exceptions: string[];
  dialogs: string[];
  inp: number | null;
  hints: FirstLoadHints;
  /** When the last byte really arrived, if the tail was unthrottled. */
  unthrottledEnd: number | null;
  screenshot: Buffer | null;
}

/**
 * Loads one page in a fresh tab. Throws a Failure if it cannot be measured.
 * null: the page changed during its unthrottled tail, and must be loaded again with throttling throughout.
 */
export function load(tab: Tab, request: LoadRequest): Promise<Recording | null> {
  const { settings } = request;
  const waiter = new Waiter(settings.waitFor, tab);
  const late = (): Failure => timedOut(request, tab, waiter);
  return withTimeLimit(request.signal, settings.timeoutMs, late, async (controller) => {
    const { signal } = controller;
    answerDialogs(tab, settings.dialogs);
    tab.page.once('error', () =>
      controller.abort(new Failure('page-crashed', 'The page crashed, most likely for lack of memory.')),
    );
    try {
      return await abortable(record(tab, waiter, { ...request, signal }), signal);
    } catch (error) {
      if (request.signal.aborted || !(error instanceof Failure)) throw error;
      throw new PageFailure(error, await captureEvidence(tab, error));
    } finally {
      controller.abort();
    }
  });
}

async function record(tab: Tab, waiter: Waiter, request: LoadRequest): Promise<Recording | null> {
  const { url, profile, settings, browserVersion, signal } = request;
  const { session, frames, network } = tab;
  await signIn(tab, request.credentials);
  await emulate(session, profile, browserVersion);
  const { errorText } = await session.send('Page.navigate', { url });
  // A status of 400 or more is reported by `settle`, with its own error code.
  if (errorText && (network.mainDocument()?.status ?? 0) < 400) {
    const reason = errorText === 'net::ERR_ABORTED' ? 'it is a download or has no content' : errorText;
    throw new Failure(
      'navigation-failed',
      `${network.mainDocument()?.url ?? url} could not be loaded: ${reason}.`,
    );
  }
  const unthrottledTail = unthrottledTailFor(tab, request);
  const settledState = await settle({
    frames,
    network,
    waiter,
    known: request.hints?.settledState,
    unthrottledTail,
    signal,
  });

  const seen = network.ofLastNavigation().map((entry) => ({ ...entry }));
  const document = network.mainDocument();
  const main = await frames.run(frames.mainId, readResults);
  if (!main || !document)
    throw new Failure('collection-failed', 'The page loaded, but its metrics could not be read.');

  const settled = { main, hasFrames: frames.childIds().length > 0, requests: seen };
  const requests = unthrottledTail ? unthrottledTail.restore(settled) : seen;
  if (!requests) return null;

  const recording = {
    main,
    shifts: [...main.shifts],
    nondeterministic: main.nondeterministic,
    document,
    requests,
  };
  for (const id of frames.childIds()) {
    const child = await frames.run(id, readResults);
    recording.nondeterministic ||= child?.nondeterministic ?? false;
    if (!child || child.shifts.length === 0) continue;
    const share = await frames.visibleShare(id);
    for (const { time, score, element } of share > 0 ? child.shifts : []) {
      const onMainClock = time + child.timeOrigin - main.timeOrigin;
      recording.shifts.push({ time: onMainClock, score: score * share, element: `iframe > ${element}` });
    }
  }
  // The load metrics are final here, so nothing that follows can disturb them.
  const screenshotData = request.withScreenshot ? await screenshot(tab) : null;
  const inp = await runSteps(tab, settings.steps, signal);
  return {
    ...recording,
    hints: request.hints ?? { settledState, tail: tailOf(settled) },
    unthrottledEnd: unthrottledTail?.hasBegun ? Math.max(...seen.map(({ end }) => end ?? 0)) : null,
    screenshot: screenshotData,
    inp,
    exceptions: [...tab.exceptions],
    dialogs: [...tab.dialogs],
  };
}

/** Steps need the profile's network to the end. */
function unthrottledTailFor(
  { session }: Tab,
  { hints, profile, settings }: LoadRequest,
): UnthrottledTail | null {
  if (!hints?.tail || !throttlesNetwork(profile) || settings.steps.length > 0) return null;
  return new UnthrottledTail(hints.settledState, hints.tail, () =>
    setNetwork(session, BUILT_IN_PROFILES.unthrottled),
  );
}

function timedOut({ settings: { timeoutMs } }: LoadRequest, tab: Tab, waiter: Waiter): Failure {
  const open = tab.network.ofLastNavigation().filter((request) => request.end === null);
  const awaited = [...waiter.unmet, ...open.map(({ url }) => url)];
  const waiting = awaited.length > 0 ? ` It was still waiting for ${listSome(awaited, 3)}.` : '';
  return new Failure(
    'timeout',
    `The page did not settle in ${timeoutMs / 1000} s.${waiting} If it needs longer, raise "timeout".`,
  );
}
