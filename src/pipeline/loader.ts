import { randomUUID } from 'node:crypto';
import { load } from '../browser/load.js';
import { toSample } from '../browser/to-sample.js';
import type { Snapshot } from '../build/snapshot.js';
import { abortable } from '../deadline.js';
import { Failure, messageOf } from '../errors.js';
import { hashOf } from '../hash.js';
import { compressAhead, largeAssets } from '../host/compression.js';
import { dependenciesOf, Fingerprinter } from '../host/fingerprint.js';
import { isOwnHost, openHost } from '../host/host.js';
import { answerFor, type Served } from '../host/serve-snapshot.js';
import { pageUrl, type SiteUrl } from '../host/site-url.js';
import type { Dependencies, Measurement, Sample } from '../judge/sample.js';
import type { Target } from '../pages/target.js';
import { VERSION } from '../version.js';
import type { Rig } from './context.js';

/** One version of a site at its address. Without a snapshot, it is the live site. */
export interface Edition {
  url: SiteUrl;
  snapshot: Snapshot | null;
  commit: string | null;
}

/** Takes one run's samples, and counts its loads. */
export class Loader {
  loads = 0;
  readonly startedAt = Date.now();
  readonly #fingerprinter = new Fingerprinter();
  #version: Promise<string> | undefined;
  readonly #compressed = new Map<string, Promise<void>>();

  constructor(
    private readonly rig: Rig,
    private readonly signal: AbortSignal,
  ) {}

  browserVersion(): Promise<string> {
    return (this.#version ??= abortable(this.rig.browser.info(), this.signal).then(({ version }) => version));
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

  async measure(target: Target, edition: Edition): Promise<Measurement> {
    const samples: Sample[] = [];
    while (samples.length < target.samples) samples.push(await this.sample(target, edition));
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

  /** One cold load. A crash of the browser says nothing about the page, so that alone is tried once more. */
  sample(target: Target, edition: Edition): Promise<Sample> {
    return this.rig.browser.withSlot(() =>
      this.#load(target, edition).catch((error: unknown) => {
        if (error instanceof Failure && error.code === 'browser-crashed') return this.#load(target, edition);
        throw error;
      }),
    );
  }

  async #load({ path, profile, settings }: Target, { url: site, snapshot }: Edition): Promise<Sample> {
    const { browser, blobs, secrets } = this.rig;
    const served = snapshot && { site, snapshot, blobs, spa: settings.spa };
    const url = startUrl(served, pageUrl(site, path));
    if (served) await this.#compressAhead(served, url, settings.compression);

    const { certificate, version } = await abortable(browser.info(), this.signal);
    const host = await openHost({ certificate, site, served, compression: settings.compression });
    try {
      this.loads++;
      const recording = await browser.withContext(host.proxyUrl, this.signal, (context, signal) =>
        load(context, {
          url: url.href,
          profile,
          timeoutMs: settings.timeoutMs,
          browserVersion: version,
          signal,
        }),
      );
      const [fault] = host.log.faults;
      if (fault) throw new Failure('host-failed', `The snapshot could not be served: ${messageOf(fault)}.`);
      const isOwn = (address: URL): boolean => isOwnHost(site, address, served === null);
      const sample = toSample(recording, {
        site,
        requestedUrl: url.href,
        asked: [...host.log.asked].sort(),
        live: served === null,
        isThirdParty: (address) => !isOwn(address),
        wasBlocked: (address) => host.log.blocked.has(address.host),
        hashOf: (address) => {
          const answer = served && isOwn(address) ? answerFor(served, address) : null;
          return answer?.kind === 'file' ? answer.blob.hash : null;
        },
      });
      return secrets.redactAll(sample, ['asked', 'hash']);
    } finally {
      host.close();
    }
  }

  async #compressAhead(
    served: Served,
    url: URL,
    compression: Target['settings']['compression'],
  ): Promise<void> {
    const { snapshot, blobs } = served;
    const key = `${snapshot.id} ${compression}`;
    if (!this.#compressed.has(key))
      this.#compressed.set(key, compressAhead(blobs, largeAssets(snapshot), compression));
    await this.#compressed.get(key);
    const answer = answerFor(served, url);
    if (answer.kind === 'file') await compressAhead(blobs, [[answer.name, answer.blob]], compression);
  }
}

/** A visitor follows links that have the trailing slash, so the redirect that adds it is not the page's cost. */
function startUrl(served: Served | null, url: URL): URL {
  if (served && answerFor(served, url).kind === 'add-slash') url.pathname += '/';
  return url;
}
