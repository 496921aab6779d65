import type { Site } from '../../config/site.js';
import { Failure } from '../../runtime/errors.js';
import { compareProbes } from '../../judge/compare-probes.js';
import type { Finding } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { metricOf } from '../../model/metrics.js';
import { keyOf } from '../../model/report.js';
import { probeOrNull } from '../../model/probe.js';
import type { SiteVersion } from '../../model/site-version.js';
import { fileOfPage } from '../../pages/served-as.js';
import { pathToLoad, targetAt, type Target } from '../../pages/target.js';
import type { Store } from '../../store/store.js';
import { auditPages } from '../audit/audit.js';
import { baselineAt, NO_HISTORY, type RunHistory } from '../audit/baseline.js';
import type { Measurer } from '../measure/measurer.js';
import { resolveRef, type Repository } from '../revision/repository.js';
import { siteVersionAt } from '../revision/site-version-at.js';
import type { RunContext } from '../run-context.js';
import { binarySearch, type CommitResult } from './binary-search.js';
import { blameAmong, type Blame } from './blame.js';
import { placeCandidate } from '../revision/place-builds.js';
import { planOf } from '../../change/plan.js';
import { readServed } from '../../host/snapshot/serve-snapshot.js';
import { isIdentical } from '../audit/plan-pages.js';
import { policyOf } from '../audit/policy.js';
import { type ProbedVersion, sideBySideIfNeeded } from '../measure/lab.js';

export interface Search {
  store: Store;
  repository: Repository;
  measurer: Measurer;
  finding: Finding;
  good: string;
  bad: string;
}

export interface Step {
  commit: string;
  result: CommitResult;
  reason: string;
}

export interface Bisection extends Blame {
  steps: Step[];
}

/** Finds the commit from which a finding's worst page is slow, or the commits that it cannot tell apart. */
export async function bisect(context: RunContext, search: Search): Promise<Bisection> {
  const { repository, good, bad } = search;
  const gitHistory = repository.history;
  const commits = await gitHistory.between(good, bad);
  const tester = new CommitTester(context, search);
  const steps: Step[] = [];
  const suspects = await binarySearch(commits, async (commit) => {
    const [result, reason] = await tester.test(commit);
    context.runLog.info(
      `Bisect: ${commit.slice(0, 7)} is ${result === 'skip' ? 'skipped' : result} (${reason})`,
    );
    steps.push({ commit, result, reason });
    return result;
  });
  const lastGood = commits[commits.indexOf(suspects[0] ?? '') - 1] ?? good;
  return { ...(await blameAmong(gitHistory, lastGood, suspects)), steps };
}

interface Judged {
  siteVersion: SiteVersion;
  measurement: Measurement;
  result: CommitResult;
}

class CommitTester {
  readonly #context: RunContext;
  readonly #page: Finding['pages'][number];
  readonly #target: Target;
  readonly #judged: Judged[] = [];
  #history: RunHistory | undefined;
  #first: Promise<SiteVersion> | undefined;

  constructor(
    context: RunContext,
    private readonly search: Search,
  ) {
    const [page] = search.finding.pages;
    const target = page && targetAt(page, context.site, context.services.config.profiles);
    if (!page || !target) throw new Error('A finding has a page with a known profile');
    this.#page = page;
    this.#target = target;
    this.#context = { ...context, site: withHalfThreshold(context.site, page) };
  }

  async test(commit: string): Promise<[CommitResult, string]> {
    const { good, bad } = this.search;
    const existed = this.#hasPage(await this.#siteVersionAt(good));
    const isAboutExistence = existed !== this.#hasPage(await this.#siteVersionAt(bad));
    const history = isAboutExistence ? null : (this.#history ??= await this.#measureEnds());
    let siteVersion: SiteVersion;
    try {
      siteVersion = await this.#siteVersionAt(commit);
    } catch (error) {
      if (error instanceof Failure) return ['skip', 'it does not build'];
      throw error;
    }
    if (!history) {
      const exists = this.#hasPage(siteVersion);
      return [exists === existed ? 'good' : 'bad', exists ? 'the page is there' : 'the page is not there'];
    }
    const { measurer } = this.search;
    const identical = await this.#judgedAlike(siteVersion);
    if (identical)
      return [identical.result, `the page is as in ${identical.measurement.commit?.slice(0, 7)}`];

    const { pages, records } = await auditPages(
      {
        ...this.#context,
        measurer,
        siteVersion,
        history,
        policy: policyOf(this.#context.site, 'bisect'),
        focus: this.#page.metric,
      },
      [this.#target],
    );
    const measurement = records.get(keyOf(this.#target))?.measurement;
    const comparison = pages[0]?.comparison;
    if (!measurement || !comparison) return ['skip', 'the page could not be measured'];
    const { metric } = this.#page;
    const isBroken = comparison.result === 'regressed' && Object.keys(comparison.metrics).length === 0;
    const result =
      metric === null ? (isBroken ? 'regressed' : 'unchanged') : comparison.metrics[metric]?.result;
    if (result === undefined || result === 'inconclusive') return ['skip', 'the comparison was inconclusive'];
    const test = result === 'regressed' ? 'bad' : 'good';
    this.#judged.push({ siteVersion, measurement, result: test });
    return [test, 'measured'];
  }

  /** Most commits leave the page as it is at one of the two ends, and then need no load. */
  async #measureEnds(): Promise<RunHistory> {
    const { measurer, good, bad } = this.search;
    const target = this.#target;
    const [siteVersion, last] = [await this.#siteVersionAt(good), await this.#siteVersionAt(bad)];
    const ends = [
      { target, siteVersion },
      { target, siteVersion: last },
    ] as const;
    const [from, to] =
      target.settings.steps.length > 0 ? [] : (await measurer.lab.probes(ends)).map(probeOrNull);
    // Probes that do not show the slowdown between the two ends are no use in between.
    const isProbeMissed =
      !from || !to || !(await this.#showsSlowdown({ ...ends[0], probe: from }, { ...ends[1], probe: to }));
    const measurement = await measurer.measure({ ...ends[0], probe: isProbeMissed ? null : from });
    this.#judged.push({ siteVersion, measurement, result: 'good' });
    this.#judged.push({
      siteVersion: last,
      measurement: await measurer.measure({ ...ends[1], probe: isProbeMissed ? null : to }),
      result: 'bad',
    });
    const records = new Map([[keyOf(target), { measurement, anchor: measurement, isProbeMissed }]]);
    return { ...NO_HISTORY, baseline: baselineAt(siteVersion, records) };
  }

  async #showsSlowdown(base: ProbedVersion, candidate: ProbedVersion): Promise<boolean> {
    const { compare } = this.#context.site;
    const pairs = await sideBySideIfNeeded(this.search.measurer.lab, { base, candidate }, compare);
    return compareProbes(base.probe, candidate.probe, compare, pairs).estimates.some(
      ({ thresholds }) => thresholds >= 1,
    );
  }

  /** A commit in which the page is identical to this one's. */
  async #judgedAlike({ url, snapshot }: SiteVersion): Promise<Judged | undefined> {
    if (!snapshot) return undefined;
    const { services, site } = this.#context;
    const page = { path: pathToLoad(this.#target), spa: this.#target.settings.spa };
    const earlier = this.#judged.map(({ siteVersion, measurement }) => ({
      ...page,
      siteVersion,
      seen: measurement.dependencies,
    }));
    const { pages } = await planOf(
      earlier,
      await readServed({ site: url, snapshot, blobs: services.blobs }, site),
    );
    return this.#judged[earlier.findIndex((one) => isIdentical(pages.get(one)?.identity))];
  }

  #hasPage({ snapshot }: SiteVersion): boolean {
    return snapshot !== null && fileOfPage(snapshot, pathToLoad(this.#target)) !== null;
  }

  async #siteVersionAt(sha: string): Promise<SiteVersion> {
    const { store, repository, good } = this.search;
    const build = async (ref: string): Promise<SiteVersion> =>
      siteVersionAt(this.#context, store, repository, await resolveRef(repository, ref));
    const first = await (this.#first ??= build(good));
    return sha === good ? first : placeCandidate(await build(sha), first).siteVersion;
  }
}

/** A commit is bad from half of the whole change on, so that an earlier, smaller slowdown is not blamed. */
function withHalfThreshold(site: Site, { metric, delta }: Finding['pages'][number]): Site {
  if (metric === null || delta === null) return site;
  const half = metricOf(metric).unit === 'ms' ? { minMs: delta / 2, minPercent: 0 } : { minCls: delta / 2 };
  return { ...site, compare: { ...site.compare, ...half } };
}
