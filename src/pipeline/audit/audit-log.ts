// What an audit says while it is under way.
import { summarize } from '../../judge/summarize.js';
import { metricNamesIn, metricOf } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import { placeOf } from '../../model/report.js';
import { formatChange, formatMetric } from '../../model/text/format.js';
import { listSome, plural } from '../../util/words.js';
import type { Pace } from './pace.js';
import type { AuditContext, Page } from './page.js';
import type { Screened } from './screen-page.js';

/** Shows a page's numbers as soon as it has been timed. */
export function logTimedPage(
  { runLog }: AuditContext,
  { target }: Page,
  samples: readonly Sample[],
  pace: Pace,
): void {
  const [{ metrics }, path, { profile }] = [summarize(samples), placeOf(target), target];
  const medians = metricNamesIn(metrics).flatMap((name) =>
    metrics[name] ? [[name, metrics[name].median] as const] : [],
  );
  const values = medians.map(([name, value]) => `${metricOf(name).label} ${formatMetric(name, value)}`);
  const count = [`${pace.done} of ${pace.total}`, pace.left].filter(Boolean).join(', ');
  runLog.info(`${path} on ${profile.name}: ${values.join(', ')} (${count})`);
  runLog.timed({ path, profile: profile.name, metrics: Object.fromEntries(medians) });
}

export function logEvidence({ runLog }: AuditContext, screened: ReadonlyMap<Page, Screened>): void {
  const pages = [...screened].filter(([{ old }, { outcome }]) => old && outcome.evidence !== 'identical');
  const suspects = pages.flatMap(([, { suspect }]) => (suspect?.versions.candidate.probe ? suspect : []));
  const equivalent = pages.filter(([, { outcome, suspect }]) => outcome.probe && !suspect).length;
  if (equivalent + suspects.length > 0)
    runLog.info(`Probes: ${plural(equivalent, 'page')} equivalent, ${suspects.length} suspect`);

  const unprobed = new Map<string, string[]>();
  for (const [
    { target },
    {
      outcome: { notProbedBecause: because },
    },
  ] of pages)
    if (because !== undefined) unprobed.set(because, [...(unprobed.get(because) ?? []), placeOf(target)]);
  for (const [because, paths] of unprobed) runLog.info(`Not probed, because ${because}: ${listSome(paths)}`);

  for (const { path, difference } of suspects.slice(0, 20)) {
    const { estimates = [], changes = [] } = difference ?? {};
    const sizes = estimates.map(
      ({ metric, delta }) => `${metricOf(metric).label} may change by about ${formatChange(metric, delta)}`,
    );
    const reasons = [...sizes, ...changes.map((what) => `${what} changed`)];
    runLog.info(`${path}: ${reasons.length > 0 ? listSome(reasons, 4) : 'it regressed in an earlier run'}`);
  }
}
