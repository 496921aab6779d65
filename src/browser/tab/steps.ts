import type { ElementHandle, KeyInput } from 'puppeteer-core';
import type { Step, Wait } from '../../config/schema/actions.js';
import { Failure, messageOf } from '../../runtime/errors.js';
import { readActions, scrollDown, type Actions } from '../in-page/interact.js';
import type { ObservedShift } from '../in-page/state.js';
import { realPause, type Pause } from './pause.js';
import type { Tab } from './tab.js';
import { Waiter } from '../settle/wait.js';

const STEP_MS = 10_000;
/** The browser reports an interaction a little after the frame that ends it. */
const REPORT_MS = 100;
/** How long to wait at the bottom of a page for infinite scroll to add content. */
const MORE_CONTENT_MS = 2000;

/** What steps have brought about. */
export interface Acted {
  /** By its `timeOrigin`, each document that a step ended in. */
  documents: Map<number, Actions>;
  /** null if no step scrolled. */
  scrollShifts: ObservedShift[] | null;
}

/** Acts on a page whose load metrics are final. */
export async function runSteps(
  tab: Tab,
  steps: readonly Step[],
  signal: AbortSignal,
  pause = realPause(signal),
): Promise<Acted> {
  const { frames } = tab;
  const acted: Acted = { documents: new Map(), scrollShifts: null };
  const read = async (): Promise<ObservedShift[]> => {
    const actions = await frames.run(frames.mainId, readActions);
    if (!actions) return [];
    const known = acted.documents.get(actions.timeOrigin)?.shifts.length ?? 0;
    acted.documents.set(actions.timeOrigin, actions);
    return actions.shifts.slice(known);
  };
  if (steps.length > 0) await read();
  let [actedAt, isScrolling] = [performance.now(), false];
  for (const [index, step] of steps.entries()) {
    if (!step.waitFor)
      [actedAt, isScrolling] = [performance.now(), (step.scroll ?? step.scrollToEnd) !== undefined];
    try {
      await (step.waitFor ? waitFor(tab, step.waitFor, actedAt, pause) : act(tab, step, pause));
    } catch (error) {
      signal.throwIfAborted();
      throw new Failure('step-failed', `Step ${index + 1} failed: ${messageOf(error).replace(/\.$/, '')}.`);
    }
    do {
      await frames.drawn(STEP_MS);
      await pause(REPORT_MS);
      // What the last scroll has set off, such as a lazy image, shifts the page only when it arrives.
    } while (isScrolling && index === steps.length - 1 && isStillFetching(tab, actedAt));
    // After each step, since the next may leave the page.
    const shifts = (await read()).filter(({ hadRecentInput }) => !hadRecentInput);
    if (isScrolling) acted.scrollShifts = [...(acted.scrollShifts ?? []), ...shifts];
  }
  return acted;
}

function isStillFetching({ network }: Tab, since: number): boolean {
  const now = performance.now();
  return (
    now - since < STEP_MS &&
    network.requests.some(
      ({ seenAt, end, progressAt, isPrefetch, ofServiceWorker }) =>
        seenAt >= since && !isPrefetch && !ofServiceWorker && (end === null || now - progressAt < REPORT_MS),
    )
  );
}

async function act(tab: Tab, step: Step, pause: Pause): Promise<void> {
  const { page, frames } = tab;
  const find = async (selector: string): Promise<ElementHandle> => {
    await waitFor(tab, { selector }, 0, pause);
    for (const element of await page.$$(selector)) if (await element.isVisible()) return element;
    throw new Error(`"${selector}" showed and went again`);
  };
  if (step.click !== undefined) await (await find(step.click)).click();
  if (step.hover !== undefined) await (await find(step.hover)).hover();
  if (step.type !== undefined) await type(tab, await find(step.type), step.text ?? '');
  if (step.press !== undefined) await page.keyboard.press(step.press as KeyInput);
  if (typeof step.scroll === 'string') await (await find(step.scroll)).scrollIntoView();
  if (typeof step.scroll === 'number') await frames.run(frames.mainId, scrollDown, step.scroll);
  if (step.scrollToEnd !== undefined) await scrollToEnd(tab, step.scrollToEnd, pause);
}

async function type({ passwords }: Tab, field: ElementHandle, text: string): Promise<void> {
  if (await field.evaluate((element) => element.matches('input[type="password"]'))) passwords.push(text);
  await field.type(text, { delay: 30 });
}

async function waitFor(tab: Tab, wait: Wait, since: number, pause: Pause): Promise<void> {
  const waiter = new Waiter(wait, tab, since);
  const deadline = performance.now() + STEP_MS;
  while (!(await waiter.holds())) {
    if (performance.now() > deadline)
      throw new Error(`it waited ${STEP_MS / 1000} s for ${waiter.unmet.join(' and ')}`);
    await pause(50);
  }
}

async function scrollToEnd({ frames }: Tab, screens: number, pause: Pause): Promise<void> {
  let movedAt = performance.now();
  for (let left = screens; left > 0 && performance.now() - movedAt < MORE_CONTENT_MS;) {
    if (await frames.run(frames.mainId, scrollDown, null)) [left, movedAt] = [left - 1, performance.now()];
    await pause(50);
  }
}
