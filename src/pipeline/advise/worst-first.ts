// Which pages get advice, and in which order, in case the time runs out.
import { summarize, type Summary } from '../../judge/summarize.js';
import { METRIC_NAMES, METRICS } from '../../model/metrics.js';
import { estimatedSample, probeOrNull } from '../../model/probe.js';
import { keyOf } from '../../model/report.js';
import { routePattern } from '../../pages/crawl.js';
import { outlineOf } from '../../pages/outline.js';
import { templateByPath } from '../../pages/sample-pages.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import { groupBy } from '../../util/groups.js';
import type { AuditContext } from '../audit/page.js';

type Context = Omit<AuditContext, 'policy'>;
type Numbers = Pick<Summary, 'metrics' | 'lcp'>;

/** The worst page of each template, or with `takesAll` every page. The worst of all comes first. */
export async function worstFirst(
  context: Context,
  targets: readonly Target[],
  takesAll: boolean,
): Promise<{ chosen: Target[]; leftOut: string[] }> {
  const numbers = await numbersOf(context, targets);
  const pages = [];
  for (const target of targets.filter((one) => !one.extra || numbers.has(one))) {
    const own = numbers.get(target);
    const badness = own ? badnessOf(own) : 0;
    // A slow page's fix is often about its own LCP image.
    const kind = [await templateOf(context, target), badness > 1 && own?.lcp?.url];
    pages.push({ target, badness, kind: JSON.stringify(kind) });
  }
  // Of pages that are about as slow, the first stays first.
  pages.sort((a, b) => Math.round(b.badness * 10) - Math.round(a.badness * 10));
  const groups = groupBy(pages, ({ target, kind }) => (takesAll ? target : kind));
  const chosen = [...groups.values()].flatMap(([worst]) => worst?.target ?? []);
  const paths = new Set(chosen.map(({ path }) => path));
  return {
    chosen,
    leftOut: [...new Set(targets.map(({ path }) => path))].filter((path) => !paths.has(path)),
  };
}

/** The last run's timings, and for the other pages of the sample a probe's estimate. */
async function numbersOf(
  { history, measurer, siteVersion, runLog }: Context,
  targets: readonly Target[],
): Promise<Map<Target, Numbers>> {
  const timed = new Map(
    history.previousPages.filter(({ metrics }) => metrics.lcp).map((page) => [keyOf(page), page]),
  );
  const numbers = new Map<Target, Numbers>();
  for (const target of targets) {
    const page = timed.get(keyOf(target));
    if (page) numbers.set(target, page);
  }
  const unknown = targets.length > 1 ? targets.filter((target) => !target.extra && !numbers.has(target)) : [];
  let done = 0;
  const show = (): void =>
    runLog.progress({
      stage: 'audit',
      done: ++done,
      total: unknown.length,
      label: 'finding the slowest pages',
    });
  const probes = await measurer.lab.probes(
    unknown.map((target) => ({ target, siteVersion })),
    show,
  );
  for (const [index, target] of unknown.entries()) {
    const probe = probeOrNull(probes[index]);
    if (probe) numbers.set(target, summarize([estimatedSample(probe)]));
  }
  return numbers;
}

/** Its worst vital, as a multiple of the limit for "good". */
function badnessOf({ metrics }: Numbers): number {
  return Math.max(
    ...METRIC_NAMES.map((name) => (name === 'ttfb' ? 0 : (metrics[name]?.median ?? 0) / METRICS[name].good)),
  );
}

async function templateOf(
  { services, siteVersion: { snapshot } }: Context,
  { path, profile }: Target,
): Promise<string> {
  const file = snapshot && fileOfPage(snapshot, path);
  const template = file ? (await outlineOf(services.blobs, file)).blockingTemplate : routePattern(path);
  // A list and its posts often differ only deep in their markup.
  return `${profile.name} ${templateByPath(path).split('/').length} ${template}`;
}
