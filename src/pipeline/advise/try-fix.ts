import { Failure } from '../../runtime/errors.js';
import type { Fix } from '../../fixes/fix.js';
import { SiteCopy } from '../../fixes/site-copy.js';
import type { Served } from '../../host/snapshot/serve-snapshot.js';
import { looksDifferent } from '../../judge/compare-screenshots.js';
import { decide, pairedChange, type Decision } from '../../judge/stats/decide.js';
import type { TriedFix } from '../../model/advice.js';
import { METRIC_NAMES, metricOf, type MetricName } from '../../model/metrics.js';
import { probeOrNull } from '../../model/probe.js';
import type { Pair, Sample } from '../../model/sample.js';
import type { Lab, PagePair, PageVersion } from '../measure/lab.js';
import { LoadFailure } from '../measure/load-failure.js';
import type { RunContext } from '../run-context.js';

/** One page, ready for its fixes to be tried. */
export interface Trial extends RunContext {
  lab: Lab;
  served: Served;
  page: PageVersion;
  /** Two whole loads of the page as it is, with screenshots. */
  originals: readonly [Sample, Sample];
  /** On the clock of `performance.now()`. */
  deadline: number;
}

const MAX_PAIRS = 10;
/** A fix that is wrongly called harmful costs little. */
const HURTS_ALPHA = 0.05;
/** A preload delays the first paint a little. That is worth it if LCP falls by this many times as much. */
const LCP_GAIN_PER_FCP_LOSS = 3;
const TEXT_TOLERANCE = 0.02;

/** Makes a fix on a copy of the snapshot, and measures it in pairs. null if the time ran out first. */
export async function tryFix(trial: Trial, fix: Fix, resamplesImage: boolean): Promise<TriedFix | null> {
  const { lab, served, page } = trial;
  const { target } = page;
  const { kind, url, text, aims } = fix;
  const tried = { kind, page: target.path, profile: target.profile.name, url, text };
  const copy = new SiteCopy(served);
  await fix.apply(copy);
  const changed: PageVersion = {
    target: {
      ...target,
      settings: { ...target.settings, requests: [...(fix.requests ?? []), ...target.settings.requests] },
    },
    siteVersion: { ...page.siteVersion, snapshot: await copy.snapshot() },
  };
  const reason = await breakageOf(trial, changed, resamplesImage);
  if (reason !== null) return { ...tried, result: 'breaks', reason, metrics: {} };

  const [probe] = page.probe ? (await lab.probes([changed])).map(probeOrNull) : [];
  const versions = { base: page, candidate: { ...changed, probe } };
  const decisions = await measureFix(trial, versions, aims);
  if (!decisions) return null;

  const having = (wanted: string): typeof decisions =>
    decisions.filter(([, { comparison }]) => comparison.result === wanted);
  const [better, risen] = [having('improved'), having('regressed')];
  const lcpGain = -(better.find(([metric]) => metric === 'lcp')?.[1].comparison.delta ?? 0);
  const worse = risen.filter(
    ([metric, { comparison }]) => metric !== 'fcp' || comparison.delta * LCP_GAIN_PER_FCP_LOSS > lcpGain,
  );
  const shown = decisions.filter(
    (entry) => entry[0] === aims[0] || better.includes(entry) || risen.includes(entry),
  );
  return {
    ...tried,
    result: worse.length > 0 ? 'hurts' : better.length > 0 ? 'helps' : 'no-effect',
    ...(worse.length > 0 && {
      reason: `it makes ${worse.map(([metric]) => metricOf(metric).label).join(' and ')} worse`,
    }),
    metrics: Object.fromEntries(
      shown.map(
        ([
          metric,
          {
            comparison: { delta, low, high, pairs: count },
          },
        ]) => [metric, { delta, low: low ?? delta, high: high ?? delta, pairs: count }],
      ),
    ),
  };
}

/** Loads pairs until each metric is decided, and a saving that shows is sure. null if the time ran out first. */
async function measureFix(
  { lab, site, deadline }: Trial,
  versions: PagePair,
  aims: readonly MetricName[],
): Promise<[MetricName, Decision][] | null> {
  const test = {
    suspicion: 'none',
    errorRate: HURTS_ALPHA,
    countErrorRate: HURTS_ALPHA,
    maxPairs: MAX_PAIRS,
  } as const;
  const pairs: Pair[] = [];
  while (performance.now() < deadline) {
    pairs.push(await lab.pair(versions, pairs.length));
    const changes = METRIC_NAMES.flatMap((metric) => pairedChange(pairs, metric, site.compare) ?? []);
    const isOpen = changes.some((change) => {
      const { comparison, needsPairs } = decide(change, test);
      const maySave = aims.includes(change.metric) && change.mean <= -change.threshold;
      return needsPairs || (maySave && comparison.result !== 'improved');
    });
    if (!isOpen || pairs.length === MAX_PAIRS)
      return changes.map((change) => [change.metric, decide(change, test)]);
  }
  return null;
}

/** How the changed page differs once it has loaded; null if it does not. */
async function breakageOf(
  { lab, services, originals }: Trial,
  changed: PageVersion,
  resamplesImage: boolean,
): Promise<string | null> {
  let now: Sample | undefined;
  try {
    [now] = await lab.samples(changed, 1, true);
  } catch (error) {
    if (error instanceof LoadFailure) return `the page no longer loads (${error.message})`;
    throw error;
  }
  const error = now?.errors?.find((message) => !originals.some(({ errors }) => errors?.includes(message)));
  if (error !== undefined) return `it throws a new error (${error})`;
  const failed = now?.resources.find(
    ({ url, outcome }) =>
      outcome === 'failed' &&
      !originals[0].resources.some((was) => was.url === url && was.outcome === outcome),
  );
  if (failed) return `${failed.url} no longer loads`;
  const lengths = originals.map(({ content }) => content?.textLength ?? 0);
  const length = now?.content?.textLength ?? 0;
  if (
    length < Math.min(...lengths) * (1 - TEXT_TOLERANCE) ||
    length > Math.max(...lengths) * (1 + TEXT_TOLERANCE)
  )
    return "the page's text changes";

  const [first, second, after] = await Promise.all(
    [...originals, now].map(
      async (sample) => sample?.screenshot && services.evidence.read(sample.screenshot.hash),
    ),
  );
  if (!first || !second || !after)
    throw new Failure('collection-failed', 'The page loaded, but no screenshot of it could be taken.');
  return looksDifferent([first, second], after, resamplesImage ? originals[0].screenshot?.lcpBox : null)
    ? 'the final screenshot changes'
    : null;
}
