import { withTodaysFiles } from '../../judge/probed-samples.js';
import type { Measurement } from '../../model/measurement.js';
import { keyOf } from '../../model/report.js';
import type { PageVersion } from '../measure/lab.js';
import type { Measurer } from '../measure/measurer.js';
import { logTimedPage } from './audit-log.js';
import { neededNumbers, type Limits, type NeededNumbers } from './needed-numbers.js';
import { Pace } from './pace.js';
import type { PageWork } from './page-work.js';
import type { AuditContext, Measured, Outcome, Page } from './page.js';

const PROBES_PER_ROUND = 32;

/** Gives each page the numbers that it needs. One outside the sample is left out if it needs loads after the time is up. */
export async function takeNumbers(
  context: AuditContext,
  work: PageWork,
  given: ReadonlyMap<Page, Outcome>,
): Promise<Map<Page, Measured>> {
  const { site, siteVersion, measurer, policy, history } = context;
  const limits: Limits = {
    budgets: site.budgets,
    compare: site.compare,
    times: policy.times,
    now: Date.now(),
  };
  const outcomes = new Map(given);
  const toProbe = [...outcomes].filter(([page, outcome]) =>
    wantsProbe(page, outcome, neededNumbers(page, outcome, limits)),
  );
  for (let at = 0; at < toProbe.length; at += PROBES_PER_ROUND) {
    const round = toProbe
      .slice(at, at + PROBES_PER_ROUND)
      .flatMap(([page, outcome]) => (work.hasTimeFor(page.target) ? { page, outcome } : []));
    const pace = Object.assign(new Pace(toProbe.length), { done: at });
    for (const [{ page, outcome }, result] of await work.probe(
      round,
      ({ page: { target } }) => ({ target, siteVersion }),
      pace,
    ))
      outcomes.set(
        page,
        'because' in result
          ? { ...outcome, notProbedBecause: result.because }
          : { ...outcome, probe: result },
      );
  }

  const measure = async (page: Page, outcome: Outcome): Promise<Measured | null> => {
    const need = neededNumbers(page, outcome, limits);
    const version = { target: page.target, siteVersion, probe: outcome.probe };
    if (need.kind !== 'loads') {
      const measurement = await measurementFor(measurer, version, outcome, need);
      return measurement && { ...outcome, measurement };
    }
    // What its probes show of a suspect is never dropped for lack of time.
    if (!work.hasTimeFor(page.target) && /unchanged|new|^$/.test(outcome.comparison?.result ?? ''))
      return null;
    const more = await measurer.lab.samples(version, need.count, outcome.loads.length === 0);
    return measure(page, { ...outcome, loads: [...outcome.loads, ...more] });
  };
  return work.forEach(outcomes, measure, (page, { measurement, loads }, pace) => {
    if (loads.length === 0) return;
    // In case the run is interrupted.
    if (!page.old && siteVersion.snapshot)
      history.unfinished?.set(keyOf(page.target), measurement, siteVersion.snapshot);
    logTimedPage(context, page, measurement.samples, pace);
  });
}

/** Besides giving sizes, a probe lets timed loads end early, which is not worth it for a page that only ever gets one. */
function wantsProbe(
  { target }: Page,
  { probe, loads, notProbedBecause }: Outcome,
  { kind }: NeededNumbers,
): boolean {
  if (probe || loads.length > 0 || notProbedBecause !== undefined) return false;
  return kind === 'sizes' || (kind === 'loads' && target.samples > 1);
}

async function measurementFor(
  measurer: Measurer,
  version: PageVersion,
  { loads }: Outcome,
  need: Exclude<NeededNumbers, { kind: 'loads' }>,
): Promise<Measurement | null> {
  switch (need.kind) {
    case 'own':
      return measurer.measurementOf(version, [...loads]);
    case 'stored':
      return need.measurement;
    case 'sizes':
      return need.probe && measurer.untimed(version, need.probe);
    case 'kept': {
      const { timed, probe } = need;
      const samples = timed.samples.map((sample) => withTodaysFiles(sample, probe));
      return { ...(await measurer.measurementOf(version, samples)), takenAt: timed.takenAt, timed };
    }
  }
}
