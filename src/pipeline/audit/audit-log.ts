// What an audit says while it is under way.
import { isEquivalent } from '../../judge/compare-probes.js';
import { summarize } from '../../judge/summarize.js';
import { metricNamesIn, metricOf } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import { placeOf } from '../../model/report.js';
import { formatChange, formatMetric } from '../../model/text/format.js';
import { listSome, plural } from '../../util/words.js';
import type { Pace } from './pace.js';
import type { AuditContext, Page } from './page.js';
import type { ProbedClasses } from './probe-classes.js';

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

export function logProbes({ runLog }: AuditContext, { probes, cleared }: ProbedClasses): void {
  const compared = [...probes].flatMap(([{ target }, { difference }]) =>
    difference ? [{ target, difference }] : [],
  );
  const differing = compared.filter(({ difference }) => !isEquivalent(difference));
  if (compared.length > 0)
    runLog.info(
      `Probes: ${plural(compared.length - differing.length, 'page')} equivalent, ${differing.length} suspect`,
    );
  if (cleared.size > 0)
    runLog.info(`${plural(cleared.size, 'page')} with the same markup, styles and code needed no probe`);
  const unprobed = new Map<string, string[]>();
  for (const [{ target }, { because }] of probes)
    if (because) unprobed.set(because, [...(unprobed.get(because) ?? []), placeOf(target)]);
  for (const [because, paths] of unprobed) runLog.info(`Not probed, because ${because}: ${listSome(paths)}`);
  for (const { target, difference } of differing.slice(0, 20)) {
    const estimates = difference.estimates.map(
      ({ metric, delta }) => `${metricOf(metric).label} may change by about ${formatChange(metric, delta)}`,
    );
    runLog.info(
      `${placeOf(target)}: ${listSome([...estimates, ...difference.changes.map((what) => `${what} changed`)], 4)}`,
    );
  }
}
