import type { BrowserContext } from 'puppeteer-core';
import type { Profile } from '../config/profiles.js';
import { abortable, withChildSignal } from '../deadline.js';
import { Failure } from '../errors.js';
import { listSome } from '../text.js';
import { emulate } from './emulate.js';
import { readResults, type FrameResults } from './in-page/read-results.js';
import type { ObservedShift } from './in-page/state.js';
import type { Request } from './network.js';
import { settle } from './settle.js';
import { openTab, type Tab } from './tab.js';

export interface LoadRequest {
  url: string;
  profile: Profile;
  timeoutMs: number;
  browserVersion: string;
  signal: AbortSignal;
}

/** All that the browser told us about one load. */
export interface Recording {
  main: FrameResults;
  /** Of all frames, on the main frame's clock, each weighted by its frame's share of the screen. */
  shifts: ObservedShift[];
  usedChance: boolean;
  document: Request;
  requests: Request[];
  exceptions: string[];
}

/** Loads one page in a fresh context. Throws a Failure if it cannot be measured. */
export function load(context: BrowserContext, request: LoadRequest): Promise<Recording> {
  return withChildSignal(request.signal, async (controller) => {
    const { signal } = controller;
    let tab: Tab | undefined;
    const timer = setTimeout(() => controller.abort(timedOut(request, tab)), request.timeoutMs);
    try {
      tab = await abortable(openTab(context), signal);
      tab.page.once('error', () =>
        controller.abort(new Failure('page-crashed', 'The page crashed, most likely for lack of memory.')),
      );
      return await abortable(record(tab, { ...request, signal }), signal);
    } finally {
      clearTimeout(timer);
      controller.abort();
    }
  });
}

async function record(tab: Tab, { url, profile, browserVersion, signal }: LoadRequest): Promise<Recording> {
  const { session, frames, network } = tab;
  await emulate(session, profile, browserVersion);
  const { errorText } = await session.send('Page.navigate', { url });
  // A status of 400 or more is told apart below.
  if (errorText && (network.mainDocument()?.status ?? 0) < 400) {
    const reason = errorText === 'net::ERR_ABORTED' ? 'it is a download or has no content' : errorText;
    throw new Failure(
      'navigation-failed',
      `${network.mainDocument()?.url ?? url} could not be loaded: ${reason}.`,
    );
  }
  await settle({ frames, network, signal });

  const requests = network.ofLastNavigation().map((request) => ({ ...request }));
  const document = network.mainDocument();
  const main = await frames.run(frames.mainId, readResults);
  if (!main || !document)
    throw new Failure('collection-failed', 'The page loaded, but its metrics could not be read.');

  const recording = { main, shifts: [...main.shifts], usedChance: main.usedChance, document, requests };
  for (const id of frames.childIds()) {
    const child = await frames.run(id, readResults);
    recording.usedChance ||= child?.usedChance ?? false;
    if (!child || child.shifts.length === 0) continue;
    const share = await frames.visibleShare(id);
    for (const { time, score, element } of share > 0 ? child.shifts : []) {
      const onMainClock = time + child.timeOrigin - main.timeOrigin;
      recording.shifts.push({ time: onMainClock, score: score * share, element: `iframe > ${element}` });
    }
  }
  return { ...recording, exceptions: [...tab.exceptions] };
}

function timedOut({ timeoutMs }: LoadRequest, tab: Tab | undefined): Failure {
  const open = tab?.network.ofLastNavigation().filter((request) => request.end === null) ?? [];
  const waiting =
    open.length > 0
      ? ` It was still waiting for ${listSome(
          open.map(({ url }) => url),
          3,
        )}.`
      : '';
  return new Failure(
    'timeout',
    `The page did not settle in ${timeoutMs / 1000} s.${waiting} If it needs longer, raise "timeout".`,
  );
}
