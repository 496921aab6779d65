import type { Site } from '../../config/site.js';
import { Failure } from '../../errors.js';
import type { Finding } from '../../model/comparison.js';
import { METRICS } from '../../model/metrics.js';
import { keyOf } from '../../model/report.js';
import type { Measurement } from '../../model/sample.js';
import type { Edition } from '../../model/site-version.js';
import { targetAt, type Target } from '../../pages/target.js';
import { History } from '../../source/history.js';
import type { Store } from '../../store/store.js';
import { auditPages } from '../audit/audit.js';
import { baselineAt, NO_MEMORY, type Memory } from '../audit/baseline.js';
import type { Loader } from '../measure/measurer.js';
import { resolveRef, type Repository } from '../revision/revision.js';
import { editionAt } from '../revision/site-version-at.js';
import type { Work } from '../run-context.js';
import { narrow, type Probe } from './binary-search.js';
import { blameAmong, type Blame } from './blame.js';

export interface Search {
  store: Store;
  repository: Repository;
  loader: Loader;
  finding: Finding;
  good: string;
  bad: string;
}

export interface Step {
  commit: string;
  result: Probe;
  reason: string;
}

export interface Bisection extends Blame {
  steps: Step[];
}

/** Finds the commit from which a finding's worst page is slow, or the commits that it cannot tell apart. */
export async function bisect(work: Work, search: Search): Promise<Bisection> {
  const { repository, good, bad } = search;
  const history = new History(repository.checkout.dir, work.signal);
  const commits = await history.between(good, bad);
  const prober = new Prober(work, search);
  const steps: Step[] = [];
  const suspects = await narrow(commits, async (commit) => {
    const [result, reason] = await prober.probe(commit);
    work.journal.say(
      `Bisect: ${commit.slice(0, 7)} is ${result === 'skip' ? 'skipped' : result} (${reason})`,
    );
    steps.push({ commit, result, reason });
    return result;
  });
  const lastGood = commits[commits.indexOf(suspects[0] ?? '') - 1] ?? good;
  return { ...(await blameAmong(history, lastGood, suspects)), steps };
}

class Prober {
  readonly #work: Work;
  readonly #page: Finding['pages'][number];
  readonly #target: Target;
  readonly #judged: { measurement: Measurement; result: Probe }[] = [];
  #memory: Memory | undefined;

  constructor(
    work: Work,
    private readonly search: Search,
  ) {
    const [page] = search.finding.pages;
    const target = page && targetAt(page, work.site, work.rig.config.profiles);
    if (!page || !target) throw new Error('A finding has a page with a known profile');
    this.#page = page;
    this.#target = target;
    this.#work = { ...work, site: halfway(work.site, page) };
  }

  async probe(commit: string): Promise<[Probe, string]> {
    const memory = (this.#memory ??= await this.#measureEnds());
    let edition: Edition;
    try {
      edition = await this.#editionAt(commit);
    } catch (error) {
      if (error instanceof Failure) return ['skip', 'it does not build'];
      throw error;
    }
    const { loader } = this.search;
    const twin = this.#judged.find(({ measurement }) =>
      loader.givesTheSame(edition, measurement, this.#target),
    );
    if (twin) return [twin.result, `the page is as in ${twin.measurement.commit?.slice(0, 7)}`];

    const { pages, records } = await auditPages(this.#work, {
      loader,
      edition,
      targets: [this.#target],
      memory,
    });
    const measurement = records.get(keyOf(this.#target))?.measurement;
    const comparison = pages[0]?.comparison;
    if (!measurement || !comparison) return ['skip', 'the page could not be measured'];
    const { metric } = this.#page;
    const isBroken = comparison.result === 'regressed' && Object.keys(comparison.metrics).length === 0;
    const result =
      metric === null ? (isBroken ? 'regressed' : 'unchanged') : comparison.metrics[metric]?.result;
    if (result === undefined || result === 'inconclusive') return ['skip', 'the comparison was inconclusive'];
    const probe = result === 'regressed' ? 'bad' : 'good';
    this.#judged.push({ measurement, result: probe });
    return [probe, 'measured'];
  }

  /** Most commits leave the page as it is at one of the two ends, and then need no load. */
  async #measureEnds(): Promise<Memory> {
    const { loader, good, bad } = this.search;
    const edition = await this.#editionAt(good);
    const measurement = await loader.measure(this.#target, edition);
    this.#judged.push({ measurement, result: 'good' });
    this.#judged.push({
      measurement: await loader.measure(this.#target, await this.#editionAt(bad)),
      result: 'bad',
    });
    const records = new Map([
      [keyOf(this.#target), { measurement, anchor: measurement, base: null, judged: null }],
    ]);
    return { ...NO_MEMORY, baseline: baselineAt(edition, records) };
  }

  async #editionAt(sha: string): Promise<Edition> {
    const { store, repository } = this.search;
    return editionAt(this.#work, store, repository, await resolveRef(repository, sha));
  }
}

/** A commit is bad from half of the whole change on, so that a lesser slowdown before it does not take the blame. */
function halfway(site: Site, { metric, delta }: Finding['pages'][number]): Site {
  if (metric === null || delta === null) return site;
  const half = METRICS[metric].unit === 'ms' ? { minMs: delta / 2, minPercent: 0 } : { minCls: delta / 2 };
  return { ...site, compare: { ...site.compare, ...half } };
}
