import { abortable, withTimeLimit } from '../runtime/deadline.js';
import { Failure } from '../runtime/errors.js';
import type { Shaper } from '../host/proxy/shaper.js';
import { listSome } from '../util/words.js';
import { emulate, setCpuSlowdown } from './tab/emulate.js';
import { captureEvidence, PageFailure, screenshot } from './evidence/evidence.js';
import { ISOLATED_WORLD } from './tab/frames.js';
import { collectLinks } from './in-page/collect-links.js';
import { findLinks } from './in-page/find-links.js';
import { watchContent } from './in-page/watch-content.js';
import type { LoadRequest } from './load-request.js';
import { prepareJourney, withoutExpectedShifts, type Pace } from './journey/journey.js';
import { slowestInteraction } from './sample/interaction.js';
import { sendLinkSignals } from './tab/link-signals.js';
import type { Request } from './tab/network.js';
import { readRecording, type Recording } from './sample/recording.js';
import { reachLcp, settle } from './settle/settle.js';
import { signedOutFailure } from './sign-in/signed-out.js';
import { realPause } from './tab/pause.js';
import { runSteps } from './tab/steps.js';
import { answerDialogs, signIn, type Tab } from './tab/tab.js';
import { Waiter } from './settle/wait.js';
import { SERVICE_WORKER_BYPASSED } from './sample/warnings.js';
import type { Links } from '../model/sample.js';

/** Loads one page in a fresh tab, or makes one journey. Throws a Failure if it cannot be measured. */
export function load(tab: Tab, request: LoadRequest): Promise<Recording> {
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
      // The sign-in page lacks what `waitFor` waits for, and may be on a blocked host.
      const mayBeSignedOut = ['timeout', 'navigation-failed', 'http-status'].includes(error.code);
      const cause = (mayBeSignedOut && (await signedOutFailure(tab, request))) || error;
      throw new PageFailure(cause, await captureEvidence(tab, error));
    } finally {
      controller.abort();
    }
  });
}

async function record(tab: Tab, waiter: Waiter, request: LoadRequest): Promise<Recording> {
  const { url, profile, settings, shaper, browserVersion, signal } = request;
  const { session, network } = tab;
  await signIn(tab, request.credentials);
  await session.send('Performance.enable');
  if (request.mainContent) {
    const source = `(${watchContent.toString()})(${JSON.stringify(request.mainContent)})`;
    await session.send('Page.addScriptToEvaluateOnNewDocument', { source, worldName: ISOLATED_WORLD });
  }
  if (shaper) await sendLinkSignals(tab, request.hints, shaper);
  const travel = settings.journey && (await prepareJourney(tab, settings.journey, request));
  // A journey's first page is not timed, and comes to the same rest on a faster CPU.
  await emulate(session, travel ? { ...profile, cpuSlowdown: 1 } : profile, browserVersion);
  const { errorText } = await session.send('Page.navigate', { url });
  // A status of 400 or more is reported by `settle`, with its own error code.
  if (errorText && (network.mainDocument()?.status ?? 0) < 400) {
    const reason = errorText === 'net::ERR_ABORTED' ? 'it is a download or has no content' : errorText;
    throw new Failure(
      'navigation-failed',
      `${network.mainDocument()?.url ?? url} could not be loaded: ${reason}.`,
    );
  }
  const end = await Promise.race([
    settle(tab, waiter, request.needed, signal),
    ...(request.untilLcpSize ? [reachLcp(tab, request.untilLcpSize, signal)] : []),
  ]);
  // Only steps are still to be timed. Without them, our own reading need not be slowed down.
  if (settings.steps.length === 0) await setCpuSlowdown(session, 1);
  const loaded = travel ?? { ...(await readRecording(tab)), end };
  const signedOut = await signedOutFailure(tab, request);
  if (signedOut) throw signedOut;
  const recording =
    typeof loaded === 'function' ? withoutExpectedShifts(await loaded(realPace(tab, request))) : loaded;
  if (shaper) recording.requests = recording.requests.map((entry) => overLink(entry, shaper));
  // The load metrics are final here, so nothing that follows can disturb them.
  const image = request.withScreenshot ? await screenshot(tab) : null;
  const links = request.withLinks ? await readLinks(tab) : undefined;
  if (travel) return { ...recording, screenshot: image };
  const { documents, scrollShifts } = await runSteps(tab, settings.steps, signal);
  return {
    ...recording,
    screenshot: image,
    inp: slowestInteraction([...documents.values()]),
    scrollShifts,
    links,
    exceptions: [...tab.exceptions],
    dialogs: [...tab.dialogs],
  };
}

async function readLinks({ frames }: Tab): Promise<Links> {
  const { tappable = [] } = (await frames.run(frames.mainId, findLinks, null)) ?? {};
  const shown = tappable.map(({ href }) => href);
  const all = (await frames.run(frames.mainId, collectLinks)) ?? [];
  return { all, tappable: shown.filter((address) => all.includes(address)) };
}

function realPace(tab: Tab, { profile, signal }: LoadRequest): Pace {
  return {
    pause: realPause(signal),
    settle: (waiter) => settle(tab, waiter, null, signal),
    onStart: () => setCpuSlowdown(tab.session, profile.cpuSlowdown),
    onEnd: () => setCpuSlowdown(tab.session, 1),
  };
}

/** The link gives each packet a frame of its own, whose header must not count towards a page's size. */
function overLink(request: Request, shaper: Shaper): Request {
  const { url, seenAt, bytes, unsplitBytes = bytes } = request;
  const connectMs = Math.max(0, (shaper.connectedAt(url) ?? 0) - seenAt);
  return { ...request, connectMs, bytes: Math.min(bytes, unsplitBytes) };
}

function timedOut({ settings: { timeoutMs } }: LoadRequest, tab: Tab, waiter: Waiter): Failure {
  const open = tab.network.ofLastNavigation().filter((request) => request.end === null);
  const awaited = [...waiter.unmet, ...open.map(({ url }) => url)];
  const waiting = awaited.length > 0 ? ` It was still waiting for ${listSome(awaited, 3)}.` : '';
  return new Failure(
    'timeout',
    `The page did not settle in ${timeoutMs / 1000} s.${waiting} ${tab.serviceWorkers.areBypassed ? `${SERVICE_WORKER_BYPASSED} ` : ''}If it needs longer, raise "timeout".`,
  );
}
