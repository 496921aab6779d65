import { Failure } from '../../errors.js';
import { forEachLimited } from '../../for-each-limited.js';
import { isEquivalent } from '../../judge/compare-probes.js';
import { summarize } from '../../judge/summarize.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import { metricNamesIn, metricOf } from '../../model/metrics.js';
import { keyOf, type PageReport } from '../../model/report.js';
import { formatChange, formatMetric } from '../../model/text/format.js';
import { firstSamplesOf, type Target } from '../../pages/target.js';
import type { PageRecords } from '../../store/measurements.js';
import { listSome, plural } from '../../words.js';
import { screenCreep } from './creep.js';
import { Pace } from './pace.js';
import { pageOf, type AuditContext, type Outcome, type Page } from './page.js';
import { failedPageReport, recordOf, reportOf } from './page-results.js';
import { pairSuspects, type Paired } from './pair-suspects.js';
import { NOT_PROBED, probePages, type Probed } from './probe-pages.js';
import { findReusable, needsAllSamples, type Reusable } from './reuse.js';
import { screenPage, type Screened } from './screen-page.js';

export interface Audit {
  pages: PageReport[];
  records: PageRecords;
}

/**
 * Judges pages by the cheapest step that settles each: identical files, an equivalent probe, or timed pairs.
 * A page that fails is an error for that page alone.
 */
export async function auditPages(context: AuditContext, targets: readonly Target[]): Promise<Audit> {
  const { runLog, signal, measurer, site } = context;
  const errors = new Map<Page, unknown>();
  const attempt = <T>(page: Page, work: () => Promise<T>): Promise<T | null> =>
    work().catch((error: unknown) => {
      if (signal.aborted || (error instanceof Failure && error.code === 'browser-failed')) throw error;
      errors.set(page, error);
      return null;
    });
  const forEachPage = async <From, To>(
    pages: Iterable<[Page, From]>,
    step: (page: Page, from: From) => Promise<To>,
    onResult?: (page: Page, result: To, pace: Pace) => void,
  ): Promise<Map<Page, To>> => {
    const [items, results] = [[...pages].filter(([page]) => !errors.has(page)), new Map<Page, To>()];
    const pace = new Pace(items.length);
    await forEachLimited(items, measurer.lab.concurrency, async ([page, from]) => {
      runLog.progress(pace.at(page.target.path));
      const result = await attempt(page, () => step(page, from));
      pace.done++;
      if (!result) return;
      results.set(page, result);
      onResult?.(page, result, pace);
    });
    return results;
  };

  const { pages, outcomes, open } = await reuseStored(context, targets);
  const probes = await probePages(context, open);
  logDifferences(context, probes);
  const screen = (batch: Iterable<[Page, Reusable]>, mayPutOff: boolean): Promise<Map<Page, Screened>> =>
    forEachPage(
      batch,
      (page, reusable) => screenPage(context, page, probes.get(page) ?? NOT_PROBED, reusable, mayPutOff),
      (page, { outcome }, pace) => announce(context, page, outcome, pace),
    );
  const screened = await screen(open, true);

  const deadline = performance.now() + site.compare.maxTime;
  const decide = async (steps: Map<Page, Screened>, earlier: readonly Paired[]): Promise<Paired[]> => {
    for (const [page, { outcome }] of steps) outcomes.set(page, outcome);
    const suspects = [...steps.values()].flatMap(({ suspect }) => suspect ?? []);
    if (suspects.length === 0) return [];
    const paired = await pairSuspects(
      context,
      suspects,
      earlier.map(({ suspect }) => suspect),
      deadline,
      attempt,
    );
    const hadTime = [...earlier, ...paired].some(({ suspect }) => suspect.pairs.length > 0);
    for (const one of paired) {
      const outcome = outcomes.get(one.suspect.page);
      if (outcome) outcomes.set(one.suspect.page, await withPairs(context, outcome, one, hadTime));
    }
    return paired;
  };
  const outcomesWhere = (test: (page: Page, outcome: Outcome) => unknown): [Page, Outcome][] =>
    [...outcomes].filter(([page, outcome]) => test(page, outcome));

  let againstBaseline = await decide(screened, []);
  // A page is not cleared by inference without a load of its own.
  const unloaded = againstBaseline.flatMap(({ suspect: { page, pairs }, comparison }): [Page, Reusable][] =>
    outcomes.get(page)?.measurement.isUntimed &&
    pairs.length === 0 &&
    comparison.result !== 'regressed' &&
    comparison.inferredFrom
      ? [[page, {}]]
      : [],
  );
  againstBaseline = againstBaseline.filter(
    ({ suspect }) => !unloaded.some(([page]) => page === suspect.page),
  );
  againstBaseline.push(...(await decide(await screen(unloaded, false), againstBaseline)));
  const passed = outcomesWhere(
    (page, { comparison }) =>
      screened.get(page)?.mayHaveCrept && !/regressed|new/.test(comparison?.result ?? ''),
  );
  await decide(
    await forEachPage(passed, (page, outcome) => screenCreep(context, page, outcome)),
    againstBaseline,
  );
  const incomplete = outcomesWhere((page, outcome) => open.has(page) && lacksSamples(context, page, outcome));
  for (const [page, outcome] of await forEachPage(incomplete, (page, own) =>
    withAllSamples(context, page, own),
  ))
    outcomes.set(page, outcome);

  const outcomeOf = (page: Page): Outcome | undefined => (errors.has(page) ? undefined : outcomes.get(page));
  return {
    pages: pages.map((page) => {
      const outcome = outcomeOf(page);
      if (!outcome) return failedPageReport(context, page, errors.get(page));
      const notProbedBecause = page.old?.exists ? probes.get(page)?.because : undefined;
      return { ...reportOf(context, page, outcome), ...(notProbedBecause && { notProbedBecause }) };
    }),
    records: new Map(
      pages.map((page) => [keyOf(page.target), recordOf(page, outcomes.get(page), errors.has(page))]),
    ),
  };
}

async function reuseStored(
  context: AuditContext,
  targets: readonly Target[],
): Promise<{ pages: Page[]; outcomes: Map<Page, Outcome>; open: Map<Page, Reusable> }> {
  const found = new Map<Page, Reusable>();
  await forEachLimited(targets, 1, async (target) => {
    const page = pageOf(context, target);
    found.set(page, await findReusable(context, page));
  });
  const results = new Map(
    [...found].map(([{ target }, { outcome }]) => [keyOf(target), outcome?.comparison?.result]),
  );
  const [outcomes, open] = [new Map<Page, Outcome>(), new Map<Page, Reusable>()];
  for (const [page, reusable] of found) {
    const { inferredFrom: path, result } = reusable.outcome?.comparison ?? {};
    // An inferred result is kept only for as long as the page that it came from keeps it.
    const isKept = path === undefined || results.get(keyOf({ ...page.target, path })) === result;
    if (reusable.outcome && isKept) outcomes.set(page, reusable.outcome);
    else open.set(page, reusable);
  }
  return { pages: [...found.keys()], outcomes, open };
}

/** Shows a page's numbers as soon as it has been timed, and keeps those of a new page in case the run is interrupted. */
function announce(
  { runLog, history }: AuditContext,
  { target, old }: Page,
  { measurement, reusedBecause }: Outcome,
  pace: Pace,
): void {
  if (reusedBecause || measurement.isUntimed) return;
  if (!old?.exists) history.unfinished?.set(keyOf(target), measurement);
  const { metrics } = summarize(measurement.samples);
  const values = metricNamesIn(metrics).flatMap((name) =>
    metrics[name] ? `${metricOf(name).label} ${formatMetric(name, metrics[name].median)}` : [],
  );
  const count = [`${pace.done} of ${pace.total}`, pace.left].filter(Boolean).join(', ');
  runLog.info(`${target.path} on ${target.profile.name}: ${values.join(', ')} (${count})`);
}

function logDifferences({ runLog }: AuditContext, probes: ReadonlyMap<Page, Probed>): void {
  const compared = [...probes].flatMap(([{ target }, { difference }]) =>
    difference ? [{ target, difference }] : [],
  );
  const differing = compared.filter(({ difference }) => !isEquivalent(difference));
  if (compared.length > 0)
    runLog.info(
      `Probes: ${plural(compared.length - differing.length, 'page')} equivalent, ${differing.length} suspect`,
    );
  const unprobed = new Map<string, string[]>();
  for (const [{ target }, { because }] of probes)
    if (because) unprobed.set(because, [...(unprobed.get(because) ?? []), target.path]);
  for (const [because, paths] of unprobed) runLog.info(`Not probed, because ${because}: ${listSome(paths)}`);
  for (const { target, difference } of differing.slice(0, 20)) {
    const estimates = difference.estimates.map(
      ({ metric, delta }) => `${metricOf(metric).label} may change by about ${formatChange(metric, delta)}`,
    );
    runLog.info(
      `${target.path}: ${listSome([...estimates, ...difference.changes.map((what) => `${what} changed`)], 4)}`,
    );
  }
}

/** Adds what pairs showed to a page's outcome. Of its two comparisons, the anchor's is reported only if it is worse. */
async function withPairs(
  { measurer, site }: AuditContext,
  outcome: Outcome,
  { suspect: { page, versions, pairs, against }, comparison }: Paired,
  hadTime: boolean,
): Promise<Outcome> {
  const hasOwnSettings = versions.candidate.target === page.target;
  const loads = hasOwnSettings ? pairs.map(({ candidate }) => candidate) : [];
  const measurement = await measurer.withSamples(outcome.measurement, versions.candidate, loads);
  const { result } = comparison;
  const isWorse =
    result === 'regressed' || (result === 'inconclusive' && outcome.comparison?.result !== result);
  if (against === 'anchor' && !isWorse)
    return { ...outcome, measurement, anchor: hasOwnSettings ? outcome.anchor : null };

  // Otherwise a page could creep up, improve by a little, and so get a slower anchor.
  const sinceAnchor = unpairedChanges(
    { base: outcome.anchor?.samples ?? [], candidate: measurement.samples },
    site.compare,
  );
  const isBest = result === 'improved' && sinceAnchor.every(({ thresholds }) => thresholds < 1);
  const startsAgain = isBest || result === 'new' || (!hasOwnSettings && result !== 'regressed');
  return {
    ...outcome,
    measurement,
    comparison,
    anchor: startsAgain ? null : outcome.anchor,
    // A page that others left no time for uses up no attempt.
    attempts: (outcome.attempts ?? 0) + Number(pairs.length > 0 || !hadTime),
  };
}

/** One load is enough for a page whose result is inferred, unless it is near a budget. */
function lacksSamples(
  context: AuditContext,
  { target }: Page,
  { measurement, comparison, reusedBecause }: Outcome,
): boolean {
  if (reusedBecause) return false;
  if (measurement.isUntimed) return !(comparison?.inferredFrom && comparison.result === 'regressed');
  if (measurement.samples.length >= target.samples) return false;
  return (
    !(comparison?.inferredFrom || context.site.verdictOnly || target.isAuto) ||
    needsAllSamples(context, measurement, target)
  );
}

async function withAllSamples(
  { measurer, siteVersion, site }: AuditContext,
  { target }: Page,
  outcome: Outcome,
): Promise<Outcome> {
  const { measurement } = outcome;
  const version = { target, siteVersion, probe: measurement.probe };
  if (measurement.isUntimed)
    return {
      ...outcome,
      measurement: await measurer.measure(version, site.verdictOnly ? 1 : firstSamplesOf(target)),
    };
  const more = await measurer.lab.samples(version, target.samples - measurement.samples.length, false);
  return { ...outcome, measurement: await measurer.withSamples(measurement, version, more) };
}
