// How steady this machine's timings are, one load at a time and several at once.
import { availableParallelism } from 'node:os';
import { snapshotOf } from '../../build/snapshot.js';
import type { Config } from '../../config/load.js';
import { BUILT_IN_PROFILES } from '../../config/schema/profiles.js';
import { median } from '../../util/math.js';
import { metricOf } from '../../model/metrics.js';
import { valuesOf, type Sample } from '../../model/sample.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../../model/site-url.js';
import { formatChange, formatMs } from '../../model/text/format.js';
import { DEFAULT_SETTINGS } from '../../pages/target.js';
import type { Outputs } from '../events.js';
import { withTempServices, type Services } from '../services.js';
import { Sampler } from './sampler.js';

export interface CheckResult {
  status: 'ok' | 'warn' | 'fail';
  detail: string;
}

/** The smallest change in a timing that counts by default. */
const THRESHOLD_MS = 50;
const LOADS = 6;
/** A load keeps two cores busy: its throttled renderer, and the rest of the browser with our server. */
const CORES_PER_LOAD = 2;
const MOST_OFFERED_LOADS = 4;

const HEAD = '<!doctype html><meta name="viewport" content="width=device-width">';
const LIGHT_PAGE = `${HEAD}<h1>Noise</h1>
<script>for (let i = 0; i < 300; i++) document.write('<p>A paragraph to lay out, number ' + i);</script>`;
/** It lays out and repaints while requests arrive, as a page that hydrates does, so all of the browser's processes want a core. */
const BUSY_PAGE = `${HEAD}<main></main><script>
const draw = (step) => {
  document.querySelector('main').innerHTML = ('<p style="filter:blur(1px)">Step ' + step).repeat(600);
  for (let i = 0; i < 6; i++) fetch('/?' + step + i);
  if (step < 8) requestAnimationFrame(() => setTimeout(draw, 0, step + 1));
};
draw(1);
</script>`;

export async function checkNoise(services: Services, signal: AbortSignal): Promise<CheckResult> {
  const values = valuesOf(await loadPage(services, LIGHT_PAGE, signal), 'lcp');
  if (values.length < LOADS)
    throw new Error('The browser draws no text. Install a font, such as fonts-liberation.');
  const spread = Math.max(...values) - Math.min(...values);
  const detail = `${LOADS} loads of one page: LCP ${formatMs(median(values))}, ${formatMs(spread)} from lowest to highest`;
  if (spread <= THRESHOLD_MS) return { status: 'ok', detail };
  return {
    status: 'warn',
    detail: `${detail}. Small changes will take more loads to confirm; a quieter machine helps.`,
  };
}

/** As many as are set, or as the cores should allow. */
export function loadsToTry(concurrency: number, cores = availableParallelism()): number {
  return concurrency > 1 ? concurrency : Math.min(MOST_OFFERED_LOADS, Math.floor(cores / CORES_PER_LOAD));
}

export function checkConcurrency(
  config: Config,
  count: number,
  outputs: Outputs,
  signal: AbortSignal,
): Promise<CheckResult> {
  return withTempServices(
    { ...config, browser: { ...config.browser, concurrency: count } },
    outputs,
    async (services) => {
      const load = (): Promise<Sample[]> => loadPage(services, BUSY_PAGE, signal);
      const alone = await load();
      const together = (await Promise.all(Array.from({ length: count }, load))).flat();
      return adviseOnConcurrency({ alone, together }, count, config.browser.concurrency);
    },
  );
}

/** Loads disturb each other if they raise a timing by half of its default threshold. */
export function adviseOnConcurrency(
  { alone, together }: Record<'alone' | 'together', readonly Sample[]>,
  count: number,
  concurrency: number,
): CheckResult {
  const changes = (['lcp', 'tbt'] as const).map((name) => {
    const before = median(valuesOf(alone, name));
    const delta = median(valuesOf(together, name)) - before;
    return {
      text: `${metricOf(name).label} by ${formatChange(name, delta)}`,
      isLarge: delta > Math.max(THRESHOLD_MS, before * 0.05) / 2,
    };
  });
  const measured = `${count} loads at once change ${changes.map(({ text }) => text).join(' and ')}`;
  if (!changes.some(({ isLarge }) => isLarge))
    return {
      status: 'ok',
      detail:
        concurrency === count ? measured : `${measured}. "browser.concurrency": ${count} would save time.`,
    };
  return concurrency === count
    ? { status: 'warn', detail: `${measured}. Lower "browser.concurrency".` }
    : { status: 'ok', detail: `${measured}, so they stay one at a time` };
}

async function loadPage(services: Services, html: string, signal: AbortSignal): Promise<Sample[]> {
  const snapshot = snapshotOf([['/index.html', await services.blobs.put(Buffer.from(html))]]);
  const target = { path: '/', profile: BUILT_IN_PROFILES.mobile, samples: LOADS, settings: DEFAULT_SETTINGS };
  const siteVersion = { url: parseSiteUrl(PLACEHOLDER_ORIGIN), snapshot, commit: null };
  return new Sampler(services, signal).samples({ target, siteVersion }, LOADS, false);
}
