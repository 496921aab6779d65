// A probe is a load that counts a page's work in place of timing it. The page runs unthrottled, while its timers and its
// network follow a simulated clock. docs/probes.md says what it can and cannot see.
import { randomUUID } from 'node:crypto';
import { abortable, withTimeLimit } from '../../runtime/deadline.js';
import { sum } from '../../util/math.js';
import type { HotBlock } from '../../model/probe.js';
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
import { INPUT_MARK, WAIT_MARK, WAIT_MARK_MS, type TraceMark } from './task-trace.js';

/** All that the browser told us about one probe. Its entries still have their real times. */
export interface ProbeRecording {
  recording: Recording;
  steps: Step[];
  end: TraceMark;
  /** By the `index` of each request. */
  requests: (SimulatedRequest | undefined)[];
  /** Executed code blocks (V8 coverage), by script URL. */
  blocks: Map<string, number>;
  hotBlocks: HotBlock[];
  animations: { seenAt: number; ms: number }[];
}

export type ProbeRequest = Omit<LoadRequest, 'withScreenshot' | 'needed'>;

/** A probe takes a second or two. After this long, fall back to a timed load. */
const LONGEST_PROBE_MS = 30_000;
/** A hot block has run at least `least` times. Only the busiest are kept, to name the functions behind added work. */
const HOT_BLOCKS = { least: 1000, kept: 20 };

/** Loads a page, or makes a journey, on a simulated clock and network, and counts its work. It throws if the page fails or cannot be simulated. */
export function probe(tab: Tab, request: ProbeRequest): Promise<ProbeRecording> {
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
        return await abortable(record(tab, { ...request, signal }), signal);
      } finally {
        controller.abort();
      }
    },
  );
}

async function record(tab: Tab, request: ProbeRequest): Promise<ProbeRecording> {
  const { url, profile, settings, browserVersion, signal } = request;
  const { session } = tab;
  const replies = new HeldReplies(tab, profile.link);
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
      source: `(${installClock.toString()})('${WAIT_MARK}', ${WAIT_MARK_MS}, '${INPUT_MARK}')`,
    }),
    session.send('Animation.enable'),
    session.send('Animation.setPlaybackRate', { playbackRate: 0 }),
    session.send('Profiler.enable'),
    session.send('Profiler.startPreciseCoverage', { callCount: true, detailed: true }),
  ]);

  const simulation = new Simulation(tab, replies, settings.timeoutMs, signal);
  await simulation.load(url, new Waiter(settings.waitFor, tab));
  const signedOut = await signedOutFailure(tab, request);
  if (signedOut) throw signedOut;
  const travelled = await travel?.({
    pause: (ms) => simulation.pause(ms),
    settle: (waiter) => simulation.settle(waiter).then(() => 'settled'),
    // The first page's work is left out. Taking the counts resets them.
    onStart: () => session.send('Profiler.takePreciseCoverage').then(() => animations.splice(0)),
  });
  const name = randomUUID();
  const end = { name, at: (await tab.frames.run(tab.frames.mainId, markTrace, name)) ?? 0 };
  const [recording, counts] = await Promise.all([travelled ?? readRecording(tab), countBlocks(tab)]);
  const requests = tab.network.requests.map((entry) => replies.requests.get(entry));
  return { recording, steps: simulation.steps, end, requests, ...counts, animations };
}

/**
 * A block is a range of code for which V8's block coverage counts executions, such as a branch or a loop's body.
 * https://v8.dev/blog/javascript-code-coverage
 */
async function countBlocks({ session }: Tab): Promise<Pick<ProbeRecording, 'blocks' | 'hotBlocks'>> {
  const { result } = await session.send('Profiler.takePreciseCoverage');
  const blocks = new Map<string, number>();
  const hot: HotBlock[] = [];
  // Scripts without a URL are left out: ours, and code that the page evaluates, whose cost shows in the CPU time.
  for (const { url, functions } of result.filter(({ url }) => url.startsWith('http'))) {
    const count = sum(functions.flatMap(({ ranges }) => ranges.map((range) => range.count)));
    blocks.set(url, (blocks.get(url) ?? 0) + count);
    for (const { functionName: name, ranges } of functions) {
      const start = ranges[0]?.startOffset ?? 0;
      // A source map has a function's original name at the place of its minified name, after the keyword.
      const functionOffset = start + (name === '' ? 0 : 'function '.length);
      for (const range of ranges)
        if (range.count >= HOT_BLOCKS.least)
          hot.push({ url, offset: range.startOffset, count: range.count, functionOffset, name });
    }
  }
  return { blocks, hotBlocks: hot.sort((a, b) => b.count - a.count).slice(0, HOT_BLOCKS.kept) };
}
