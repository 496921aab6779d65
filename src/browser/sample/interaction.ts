import type { Interaction } from '../../model/sample.js';
import { totalsByKey } from '../../util/math.js';
import type { Actions } from '../in-page/interact.js';
import type { ObservedEvent, Span } from '../in-page/state.js';
import { interactionToNextPaint, overlap } from './vitals.js';

/** The interaction that gave INP, with all scripts that ran during it, the longest first. */
export interface RecordedInteraction extends Omit<Interaction, 'script'> {
  duration: number;
  scripts: [url: string, ms: number][];
}

/** Durations are rounded to this, so events whose ends are this close were presented in one frame. */
const ROUNDING_MS = 8;

/** null if there was no click and no key. The parts are those of the `web-vitals` library's attribution. */
export function slowestInteraction(documents: readonly Actions[]): RecordedInteraction | null {
  const interactions = documents.flatMap((document) => {
    const slowest = new Map<number, ObservedEvent>();
    for (const event of document.events)
      if (event.interactionId && event.duration > (slowest.get(event.interactionId)?.duration ?? -1))
        slowest.set(event.interactionId, event);
    return [...slowest.values()].map((event) => ({ event, document }));
  });
  const inp = interactionToNextPaint(interactions.map(({ event }) => event.duration));
  const found = interactions.find(({ event }) => event.duration === inp);
  return found ? attribute(found.event, found.document) : null;
}

function attribute(event: ObservedEvent, { events, scripts }: Actions): RecordedInteraction {
  const { start, duration, name, element } = event;
  const endOf = (span: Span): number => span.start + span.duration;
  const inFrame = events.filter((other) => Math.abs(endOf(other) - endOf(event)) <= ROUNDING_MS);
  const within = (time: number): number => Math.round(Math.min(Math.max(time - start, 0), duration));
  const began = within(Math.min(...inFrame.map(({ processingStart }) => processingStart)));
  const ended = within(Math.max(...inFrame.map(({ processingEnd }) => processingEnd)));
  return {
    duration,
    element: element ?? '(removed element)',
    type: name.startsWith('key') ? 'keyboard' : 'pointer',
    parts: { inputDelay: began, processingDuration: ended - began, presentationDelay: duration - ended },
    scripts: totalsByKey(scripts.map((run) => [run.url, overlap(run, event)])).filter(
      ([url, ms]) => url !== '' && ms > 0,
    ),
  };
}
