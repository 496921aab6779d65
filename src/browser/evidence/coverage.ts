import type { CodeRange } from '../../model/script-parts.js';
import { load } from '../load.js';
import type { LoadRequest } from '../load-request.js';
import type { Tab } from '../tab/tab.js';

export interface ScriptCoverage {
  url: string;
  length: number;
  /** The code that ran, in order and without overlaps. */
  ran: CodeRange[];
}

/** Loads a page to its end and through its steps, with V8's block coverage on. That slows scripts down, so it is no sample. */
export async function coverLoad(
  tab: Tab,
  request: Omit<LoadRequest, 'withScreenshot' | 'needed'>,
): Promise<ScriptCoverage[]> {
  await tab.page.coverage.startJSCoverage({ resetOnNavigation: false });
  await load(tab, { ...request, withScreenshot: false, needed: null });
  const entries = await tab.page.coverage.stopJSCoverage();
  return entries
    .filter(({ url }) => url.startsWith('http'))
    .map(({ url, text, ranges }) => ({ url, length: text.length, ran: ranges }));
}
