import { randomUUID } from 'node:crypto';
import { hashOf } from '../hash.js';
import { dependenciesOf, Fingerprinter } from '../host/fingerprint.js';
import type { Dependencies, Measurement, Sample } from '../judge/sample.js';
import type { Target } from '../pages/target.js';
import { VERSION } from '../version.js';
import type { Rig } from './context.js';
import type { Edition } from './edition.js';
import { Sampler } from './sampler.js';

/** Makes one run's measurements, and tells when an earlier one still holds. */
export class Loader {
  readonly startedAt = Date.now();
  readonly #fingerprinter = new Fingerprinter();
  readonly #sampler: Sampler;
  #version: Promise<string> | undefined;

  constructor(
    private readonly rig: Rig,
    signal: AbortSignal,
  ) {
    this.#sampler = new Sampler(rig, signal);
  }

  get loads(): number {
    return this.#sampler.loads;
  }

  browserVersion(): Promise<string> {
    return (this.#version ??= this.#sampler.browserVersion());
  }

  /** Samples that were taken under other conditions say nothing about a page today. */
  async conditionsOf({ profile, settings }: Target): Promise<string> {
    return hashOf([
      VERSION,
      await this.browserVersion(),
      this.rig.config.browser.concurrency,
      profile,
      settings,
    ]);
  }

  /** Whether an edition gives a page all that it got when it was measured. */
  givesTheSame(edition: Edition, { dependencies, fingerprint }: Measurement, target: Target): boolean {
    return fingerprint !== null && this.#fingerprint(edition, dependencies, target) === fingerprint;
  }

  sample(target: Target, edition: Edition): Promise<Sample> {
    return this.#sampler.sample(target, edition);
  }

  async measure(target: Target, edition: Edition): Promise<Measurement> {
    const samples: Sample[] = [];
    while (samples.length < target.samples)
      samples.push(await this.#sampler.sample(target, edition, samples.length === 0));
    const { url, snapshot, commit } = edition;
    const dependencies = dependenciesOf(samples, url);
    return {
      id: randomUUID(),
      snapshotId: snapshot?.id ?? null,
      url,
      commit,
      takenAt: Date.now(),
      conditions: await this.conditionsOf(target),
      dependencies,
      fingerprint: this.#fingerprint(edition, dependencies, target),
      samples,
    };
  }

  #fingerprint({ snapshot, url }: Edition, dependencies: Dependencies, { settings }: Target): string | null {
    return snapshot && this.#fingerprinter.fingerprint(snapshot, url, dependencies, settings.spa);
  }
}
