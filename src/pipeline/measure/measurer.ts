import { randomUUID } from 'node:crypto';
import { hashOf } from '../../util/hash.js';
import { untimedSample } from '../../judge/probed-samples.js';
import type { Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import type { Sample } from '../../model/sample.js';
import type { Target } from '../../pages/target.js';
import type { RunContext } from '../run-context.js';
import type { Lab, PageVersion } from './lab.js';
import { Sampler } from './sampler.js';
import { isOffline } from '../../host/third-parties/mode.js';
import { dependenciesOf } from '../../change/reach.js';
import { modelVersion } from './model-version.js';

/** Makes one run's measurements. */
export class Measurer {
  readonly lab: Lab;
  readonly #concurrency: number;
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
