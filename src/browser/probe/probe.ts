// A probe is a load in which the page runs unthrottled, while its timers and its network follow a simulated clock.
// docs/probes.md says what it can and cannot see.
import { randomUUID } from 'node:crypto';
import type { Protocol } from 'puppeteer-core';
import { abortable, withTimeLimit } from '../../runtime/deadline.js';
import type { Probe } from '../../model/probe.js';
import { emulate } from '../tab/emulate.js';
import { installClock } from '../in-page/clock.js';
import { markTrace } from '../in-page/simulate-frames.js';
import type { LoadRequest } from '../load-request.js';
import { prepareJourney } from '../journey/journey.js';
import { readRecording, type Recording } from '../sample/recording.js';
import { signedOutFailure } from '../sign-in/signed-out.js';
import { answerDialogs, signIn, type Tab } from '../tab/tab.js';
import { Waiter } from '../settle/wait.js';
import { HeldReplies, type SimulatedRequest } from './held-replies.js';
import { NotProbeable } from './not-probeable.js';
import { Simulation, type Step } from './simulation.js';
import { MARK_PREFIX, WAIT_MARK_MS, type TraceMark } from './task-trace.js';

/** All that the browser told us about one probe. Its entries still have their real times. */
export interface ProbeRecording {
  recording: Recording;
  steps: Step[];
  end: TraceMark;
  /** By the `index` of each request. */
  requests: (SimulatedRequest | undefined)[];
  queuedUrls: string[];
  /** What to add to the time of a request or of a CPU sample to get the Unix time. */
  epochOffset: number;
  /** Only of a side-by-side load. */
  cpuProfile: Protocol.Profiler.Profile | null;
  animations: { seenAt: number; ms: number }[];
}

export type ProbeRequest = Omit<LoadRequest, 'withScreenshot' | 'needed'> & Pick<Probe, 'queuedUrls'>;

/** A probe takes a second or two. After this long, fall back to a timed load. */
const LONGEST_PROBE_MS = 30_000;

/**
 * Loads a page, or makes a journey, on a simulated clock and network. It throws if the page fails or cannot be simulated.
 * A side-by-side load has `withOther`, which resolves once both pages are ready to start.
 */
export function probe(
  tab: Tab,
  request: ProbeRequest,
  withOther?: () => Promise<void>,
): Promise<ProbeRecording> {
  const limit = Math.min(request.settings.timeoutMs, LONGEST_PROBE_MS);
  return withTimeLimit(
    request.signal,
    limit,
    () => new NotProbeable('it takes too long'),
    async (controller) => {
      const { signal } = controller;
      answerDialogs(tab, request.settings.dialogs);
      tab.page.once('error', () => controller.abort(new NotProbeable('it crashed')));
      tab.session.on('Page.frameScheduledNavigation', ({ frameId, delay }) => {
        if (frameId === tab.frames.mainId && delay > 0)
          controller.abort(new NotProbeable('it refreshes after a delay on the real clock'));
      });
      try {
        return await abortable(record(tab, { ...request, signal }, withOther), signal);
      } finally {
        controller.abort();
      }
    },
  );
}

async function record(
  tab: Tab,
  request: ProbeRequest,
  withOther?: () => Promise<void>,
): Promise<ProbeRecording> {
  const { url, profile, settings, browserVersion, signal } = request;
  const { session } = tab;
  const replies = new HeldReplies(tab, profile.link, request.queuedUrls);
  const animations: ProbeRecording['animations'] = [];
  session.on('Animation.animationStarted', ({ animation: { source } }) => {
    if (source && Number.isFinite(source.iterations))
      animations.push({
        seenAt: performance.now(),
        ms: source.delay + source.duration * (source.iterations ?? 1),
      });
  });
  await signIn(tab, request.credentials);
  const travel = settings.journey && (await prepareJourney(tab, settings.journey, request));
  await Promise.all([
    emulate(session, { ...profile, cpuSlowdown: 1 }, browserVersion),
    replies.start(request.hints),
    session.send('Page.addScriptToEvaluateOnNewDocument', {
      source: `(${installClock.toString()})('${MARK_PREFIX}', ${WAIT_MARK_MS}, ${withOther ? profile.cpuSlowdown : null})`,
    }),
    session.send('Animation.enable'),
    session.send('Animation.setPlaybackRate', { playbackRate: 0 }),
    withOther && session.send('Profiler.enable').then(() => session.send('Profiler.start')),
  ]);
  await withOther?.();

  const simulation = new Simulation(tab, replies, settings.timeoutMs, signal);
  await simulation.load(url, new Waiter(settings.waitFor, tab));
  const signedOut = await signedOutFailure(tab, request);
  if (signedOut) throw signedOut;
  const travelled = await travel?.({
    pause: (ms) => simulation.pause(ms),
    settle: (waiter) => simulation.settle(waiter).then(() => 'settled'),
    onStart: async () => {
      animations.length = 0;
      await withOther?.();
    },
  });
  const name = randomUUID();
  const end = { name, at: (await tab.frames.run(tab.frames.mainId, markTrace, name)) ?? 0 };
  const [recording, stopped] = await Promise.all([
    travelled ?? readRecording(tab),
    withOther && session.send('Profiler.stop'),
  ]);
  return {
    recording,
    steps: simulation.steps,
    end,
    requests: tab.network.requests.map((entry) => replies.requests.get(entry)),
    queuedUrls: replies.queuedUrls,
    epochOffset: tab.network.epochOffset,
    cpuProfile: stopped?.profile ?? null,
    animations,
  };
}
