// A load that shares no code with ours: the browser's own entries, read once after a fixed wait.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser } from 'puppeteer-core';

export type Vitals = Record<'lcp' | 'fcp' | 'cls' | 'tbt' | 'ttfb', number>;

export interface PlainLoad {
  /** After the load event, and after the network has fallen idle. */
  waitMs: number;
  cpuSlowdown: number;
  /** For a browser that is used only once. */
  inFirstContext?: boolean;
}

interface Entry {
  entryType: string;
  name: string;
  startTime: number;
  duration: number;
  value: number;
  responseStart: number;
}

const OBSERVE = `window.entries = [];
  for (const type of ['navigation', 'paint', 'largest-contentful-paint', 'layout-shift', 'longtask'])
    new PerformanceObserver((list) => entries.push(...list.getEntries())).observe({ type, buffered: true });`;

/** On Lighthouse's phone, in a fresh context. */
export async function plainLoad(
  browser: Browser,
  url: string,
  { waitMs, cpuSlowdown, inFirstContext }: PlainLoad,
): Promise<Vitals> {
  const context = inFirstContext ? browser.defaultBrowserContext() : await browser.createBrowserContext();
  try {
    const page = await context.newPage();
    await page.setViewport({
      width: 412,
      height: 823,
      deviceScaleFactor: 1.75,
      isMobile: true,
      hasTouch: true,
    });
    await page.evaluateOnNewDocument(OBSERVE);
    await page.emulateCPUThrottling(cpuSlowdown);
    await page.goto(url, { waitUntil: ['load', 'networkidle0'], timeout: 120_000 });
    await sleep(waitMs);
    return vitalsOf((await page.evaluate('entries.map((entry) => entry.toJSON())')) as Entry[]);
  } finally {
    if (!inFirstContext) await context.close();
  }
}

function vitalsOf(entries: readonly Entry[]): Vitals {
  const all = (type: string): Entry[] => entries.filter(({ entryType }) => entryType === type);
  const fcp = all('paint').find(({ name }) => name === 'first-contentful-paint')?.startTime ?? NaN;
  let [cls, tbt, window] = [0, 0, { first: -Infinity, last: -Infinity, score: 0 }];
  for (const { startTime, value } of all('layout-shift')) {
    const goesOn = startTime - window.last < 1000 && startTime - window.first < 5000;
    window = goesOn
      ? { ...window, last: startTime, score: window.score + value }
      : { first: startTime, last: startTime, score: value };
    cls = Math.max(cls, window.score);
  }
  for (const { startTime, duration } of all('longtask'))
    tbt += Math.max(0, startTime + duration - Math.max(startTime, fcp) - 50);
  const lcp = all('largest-contentful-paint').at(-1)?.startTime ?? NaN;
  return { lcp, fcp, cls, tbt, ttfb: all('navigation')[0]?.responseStart ?? NaN };
}
