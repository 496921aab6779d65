import type { Profile } from '../config/schema/profiles.js';
import { abortable, withTimeLimit } from '../deadline.js';
import { Failure } from '../errors.js';
import type { Credentials } from '../host/credentials.js';
import type { Probe } from '../model/probe.js';
import type { LoadSettings } from '../pages/target.js';
import { listSome } from '../words.js';
import { emulate } from './emulate.js';
import { captureEvidence, PageFailure, screenshot } from './evidence.js';
import { readResults, type FrameResults } from './in-page/read-results.js';
import type { ObservedShift } from './in-page/state.js';
import type { Request } from './network.js';
import { settle } from './settle.js';
import type { SettledState } from './settled-state.js';
import { runSteps } from './steps.js';
import { answerDialogs, signIn, type Tab } from './tab.js';
import { Waiter } from './wait.js';

export interface LoadRequest {
  url: string;
  profile: Profile;
  settings: LoadSettings;
  credentials: readonly Credentials[];
  withScreenshot: boolean;
  /** Either lets the load end early: what an earlier load of the page settled in, or what its probe found to matter. */
  settledState: SettledState | undefined;
  needed: Probe['needed'];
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
  screenshot: Buffer | null;
}

/** A timed load, and how it ended. */
export interface TimedRecording extends Recording {
  /** null if it ended once it had what its probe needed, and so lacks the later requests. */
  settledState: SettledState | null;
}

/** Loads one page in a fresh tab. Throws a Failure if it cannot be measured. */
export function load(tab: Tab, request: LoadRequest): Promise<TimedRecording> {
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

async function record(tab: Tab, waiter: Waiter, request: LoadRequest): Promise<TimedRecording> {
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
  const settledState = await settle({
    frames,
    network,
    waiter,
    known: request.settledState,
    needed: request.needed,
    signal,
  });
  const recording = await readRecording(tab);
  // The load metrics are final here, so nothing that follows can disturb them.
  const image = request.withScreenshot ? await screenshot(tab) : null;
  const inp = await runSteps(tab, settings.steps, signal);
  return {
    ...recording,
    settledState,
    screenshot: image,
    inp,
    exceptions: [...tab.exceptions],
    dialogs: [...tab.dialogs],
  };
}

/** Reads the requests and the performance entries of a page that has settled. */
export async function readRecording({ frames, network, exceptions, dialogs }: Tab): Promise<Recording> {
  const requests = network.ofLastNavigation().map((entry) => ({ ...entry }));
  const document = network.mainDocument();
  const main = await frames.run(frames.mainId, readResults);
  if (!main || !document)
    throw new Failure('collection-failed', 'The page loaded, but its metrics could not be read.');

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
  return { ...recording, screenshot: null, inp: null, exceptions: [...exceptions], dialogs: [...dialogs] };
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
