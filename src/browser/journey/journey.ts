// The second page of a visit: what happens from a tap on a page that has settled, until the next page has.
import type { Wait } from '../../config/schema/actions.js';
import { NO_NAVIGATION } from '../../model/journey.js';
import type { Journey } from '../../pages/target.js';
import { Failure } from '../../runtime/errors.js';
import { readActions, type Actions } from '../in-page/interact.js';
import type { Span } from '../in-page/state.js';
import { adoptRouteChange, watchTap } from '../in-page/watch-tap.js';
import type { LoadRequest } from '../load-request.js';
import { slowestInteraction } from '../sample/interaction.js';
import { readRecording, type Recording } from '../sample/recording.js';
import type { LoadEnd } from '../settle/settle.js';
import { Waiter } from '../settle/wait.js';
import { ISOLATED_WORLD } from '../tab/frames.js';
import type { Pause } from '../tab/pause.js';
import { runSteps } from '../tab/steps.js';
import type { Tab } from '../tab/tab.js';
import { showLink, tap } from './tap-link.js';

const BINDING = 'vitalsdLeft';

type JourneyRequest = Pick<LoadRequest, 'site' | 'profile' | 'signal'>;

/** How time passes in a journey: on the real clock in a timed load, and on the simulated one in a probe. */
export interface Pace {
  pause: Pause;
  /** Resolves once the page has nothing more to show. */
  settle: (waiter: Waiter) => Promise<LoadEnd>;
  /** It is awaited before the pointer comes near the link. */
  onStart: () => Promise<unknown>;
  /** It is awaited once the second page has settled. */
  onEnd?: () => Promise<unknown>;
}

/** Prepares a blank tab. Returns the function that makes the journey, once the first page has settled. */
export async function prepareJourney(
  tab: Tab,
  journey: Journey,
  request: JourneyRequest,
): Promise<(pace: Pace) => Promise<Recording>> {
  const { session, serviceWorkers } = tab;
  const documents = new Map<number, Actions>();
  serviceWorkers.servePage = true;
  session.on('Runtime.bindingCalled', ({ name, payload }) => {
    const actions = name === BINDING && (JSON.parse(payload) as Actions);
    if (actions) documents.set(actions.timeOrigin, actions);
  });
  await Promise.all([
    // A prerendered page would take the tab's place, and has none of our observers.
    session.send('Page.setPrerenderingAllowed', { isAllowed: false }),
    session.send('Runtime.addBinding', { name: BINDING, executionContextName: ISOLATED_WORLD }),
    session.send('Page.addScriptToEvaluateOnNewDocument', {
      source: `(${watchTap.toString()})('${BINDING}', ${readActions.toString()})`,
      worldName: ISOLATED_WORLD,
    }),
  ]);
  return (pace) => travel(tab, journey, request, pace, documents);
}

/** `documents` gathers what each document that is left has recorded. */
async function travel(
  tab: Tab,
  { to, steps, waitFor }: Journey,
  request: JourneyRequest,
  pace: Pace,
  documents: Map<number, Actions>,
): Promise<Recording> {
  const { frames, network } = tab;
  const rest = (wait: Wait = {}): Promise<LoadEnd> => {
    const waiter = new Waiter(wait, tab, performance.now());
    // What the page schedules is waited for from now on, as it is from a load event.
    waiter.unmetAt = performance.now();
    return pace.settle(waiter);
  };
  const lastTapped = async (): Promise<Actions | undefined> => {
    const current = await frames.run(frames.mainId, readActions);
    if (current) documents.set(current.timeOrigin, current);
    return [...documents.values()].findLast(({ tapAt }) => tapAt !== null);
  };
  // Scrolling to the link sets off lazy images and prefetches, which end while a visitor reads.
  const reach = async (path: string): ReturnType<typeof showLink> => {
    const link = await showLink(tab, request, path);
    return link.isScrolledTo ? rest().then(() => showLink(tab, request, path)) : link;
  };

  if (to !== undefined && steps.length === 0) await reach(to);
  const first = await readRecording(tab);
  const before = network.requests.length;
  await pace.onStart();
  const { scrollShifts } = await runSteps(tab, steps, request.signal, pace.pause);
  if (steps.length > 0 && to !== undefined) await rest();
  if (to !== undefined && !(await lastTapped())) await tap(tab, await reach(to), request, pace.pause);
  const end = await rest(waitFor);
  await pace.onEnd?.();

  const tapped = await lastTapped();
  if (!tapped?.tapAt) {
    const what = steps.length > 0 ? 'The steps' : `The tap on the link to ${to}`;
    throw new Failure(NO_NAVIGATION, `${what} led to no other page. If that takes longer, use "waitFor".`);
  }
  const isSoft = tapped === [...documents.values()].at(-1);
  const timing = (isSoft && (await frames.run(frames.mainId, adoptRouteChange))) || 'measured';
  const tapAt = tapped.timeOrigin + tapped.tapAt;
  const second = await readRecording(tab, tapAt);
  // A full load's first tasks run in the document that is left.
  const sinceTap = <T extends Span>(ofLeft: readonly T[], own: readonly T[]): T[] =>
    [
      ...(isSoft ? [] : ofLeft).map((span) => ({ ...span, start: span.start - (tapped.tapAt ?? 0) })),
      ...own,
    ].filter(({ start, duration }) => start + duration > 0);
  const { main } = second;
  return {
    ...second,
    main: {
      ...main,
      longTasks: sinceTap(tapped.longTasks, main.longTasks),
      scripts: sinceTap(tapped.scripts, main.scripts),
    },
    shifts: second.shifts.filter(({ time }) => time >= 0),
    requests: network.requests.slice(before).map((entry) => ({ ...entry })),
    exceptions: second.exceptions.slice(first.exceptions.length),
    consoleErrors: second.consoleErrors.slice(first.consoleErrors.length),
    nondeterministic: first.nondeterministic || second.nondeterministic,
    end,
    inp: slowestInteraction([...documents.values()]),
    scrollShifts,
    journey: {
      navigation: isSoft ? 'soft' : 'hard',
      timing,
      url: tab.page.url(),
      tapAt: tapAt - network.epochOffset,
      tapped: tapped.lastTarget,
      first,
    },
  };
}

/** As in the `web-vitals` library, a route change's shift does not count if it follows an input closely. */
export function withoutExpectedShifts(recording: Recording): Recording {
  if (recording.journey?.navigation !== 'soft') return recording;
  return { ...recording, shifts: recording.shifts.filter(({ hadRecentInput }) => !hadRecentInput) };
}
