import { randomUUID } from 'node:crypto';
import { hashOf } from '../../util/hash.js';
import { untimedSample } from '../../judge/probed-samples.js';
import type { Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import type { Links, Sample } from '../../model/sample.js';
import type { Target } from '../../pages/target.js';
import type { RunContext } from '../run-context.js';
import type { Lab, PageVersion } from './lab.js';
import { Sampler } from './sampler.js';
import { isOffline } from '../../host/third-parties/mode.js';
import { dependenciesOf } from '../../change/reach.js';
import { modelVersion } from './model-version.js';
import { unthrottled } from '../../config/schema/profiles.js';
import { keyOf } from '../../model/report.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Notice } from '../../runtime/errors.js';

const NO_LINKS: Links = { all: [], tappable: [] };

/** Makes one run's measurements. */
export class Measurer {
  readonly lab: Lab;
  readonly #concurrency: number;
  readonly #links = new Map<string, Links | Notice>();
  #version: Promise<string> | undefined;

  constructor({ services, site, runLog, signal }: RunContext) {
    this.lab = services.remote?.(site, runLog, signal).lab ?? new Sampler(services, signal);
    this.#concurrency = services.config.browser.concurrency;
  }

  browserVersion(): Promise<string> {
    return (this.#version ??= this.lab.browserVersion());
  }

  /** Samples that were taken under other conditions say nothing about a page today. */
  async conditionsOf({ profile, settings }: Target, browser?: string): Promise<string> {
    return hashOf([
      modelVersion(),
      browser ?? (await this.browserVersion()),
      this.#concurrency,
      isOffline(),
      profile,
      settings,
    ]);
  }

  /** Each page is rendered once a run, with nothing slowed down. */
  async linksOf(targets: readonly Target[], siteVersion: SiteVersion): Promise<(Links | Notice)[]> {
    const keyFor = (target: Target): string => `${siteVersion.snapshot?.id} ${keyOf(target)}`;
    const unknown = targets.filter((target) => !this.#links.has(keyFor(target)));
    const pages = unknown.map((target) => ({
      target: {
        ...target,
        profile: unthrottled(target.profile),
        settings: { ...target.settings, steps: [] },
      },
      siteVersion,
    }));
    const results = pages.length > 0 ? await this.lab.links(pages) : [];
    for (const [index, target] of unknown.entries())
      this.#links.set(keyFor(target), results[index] ?? NO_LINKS);
    return targets.map((target) => this.#links.get(keyFor(target)) ?? NO_LINKS);
  }

  async measure(page: PageVersion, count = page.target.samples): Promise<Measurement> {
    return this.measurementOf(page, await this.lab.samples(page, count, true));
  }

  async measurementOf({ target, siteVersion, probe }: PageVersion, samples: Sample[]): Promise<Measurement> {
    const { url, snapshot, commit } = siteVersion;
    const dependencies = dependenciesOf(samples, url);
    // The probe may have gone on for longer than a timed load.
    dependencies.paths = [...new Set([...dependencies.paths, ...(probe?.sample.asked ?? [])])].sort();
    return {
      id: randomUUID(),
      snapshotId: snapshot?.id ?? null,
      url,
      commit,
      takenAt: Date.now(),
      conditions: await this.conditionsOf(target, samples[0]?.takenOn.browser),
      dependencies,
      samples,
      ...(probe && { probe }),
      ...(samples.length < target.samples && !target.extra && { wanted: target.samples }),
    };
  }

  /** A page that is only probed. */
  async untimed(page: PageVersion, probe: Probe): Promise<Measurement> {
    const { samples: wanted, extra } = page.target;
    const measurement = await this.measurementOf({ ...page, probe }, [untimedSample(probe)]);
    return { ...measurement, isUntimed: true, wanted: extra ? undefined : wanted };
  }
}
