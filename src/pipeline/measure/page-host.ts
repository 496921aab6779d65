import { credentialsOf } from '../../auth/credentials.js';
import type { ProbeRequest } from '../../browser/probe/probe.js';
import type { Tab } from '../../browser/tab.js';
import type { HostFacts } from '../../browser/to-sample.js';
import { abortable } from '../../deadline.js';
import { Failure, messageOf } from '../../errors.js';
import { BlobVerifier } from '../../host/blob-verifier.js';
import { compressAhead, compressionOf, largeAssets } from '../../host/compression.js';
import { Host } from '../../host/host.js';
import { answerFor, canonicalUrl, readServed, type Served } from '../../host/serve-snapshot.js';
import { pageUrl, type SiteUrl } from '../../model/site-url.js';
import type { Snapshot } from '../../model/snapshot.js';
import type { LoadSettings } from '../../pages/target.js';
import type { Services } from '../services.js';
import type { PageVersion } from './lab.js';

export type Visit<T> = (tab: Tab, request: ProbeRequest) => Promise<T>;

/** Serves a page to a fresh browser context, for a timed load or a probe. */
export class PageHost {
  readonly #prepared = new Map<string, Promise<Served>>();
  readonly #verifier: BlobVerifier;

  constructor(
    private readonly services: Services,
    private readonly signal: AbortSignal,
  ) {
    this.#verifier = new BlobVerifier(services.blobs);
  }

  /** Retries once after a browser crash, or after a load that recorded responses for replay or resized an image. */
  async visit<T>(
    page: PageVersion,
    isTimed: boolean,
    visit: Visit<T>,
  ): Promise<{ result: T; facts: HostFacts }> {
    const first = await this.#visit(page, isTimed, visit).catch((error: unknown) => {
      if (error instanceof Failure && error.code === 'browser-crashed') return null;
      throw error;
    });
    return first && !first.facts.log.recorded && !(isTimed && first.facts.log.resized)
      ? first
      : this.#visit(page, isTimed, visit);
  }

  async #visit<T>(
    page: PageVersion,
    isTimed: boolean,
    visit: Visit<T>,
  ): Promise<{ result: T; facts: HostFacts }> {
    const { browser, replays, tokens, machine } = this.services;
    const { profile, settings } = page.target;
    const site = page.siteVersion.url;
    const { served, url } = await this.#prepare(page);
    const credentials = await credentialsOf(settings.auth, site, tokens, this.signal);
    const { version } = await abortable(browser.info(), this.signal);
    const host = new Host({ ...settings, site, served, credentials, replays });
    const request = { url: url.href, profile, settings, credentials, browserVersion: version };
    const result = await browser.withIsolatedContext(this.signal, ({ proxy, tab }, signal, onIdle) => {
      const start = performance.now();
      // The emulated network holds the document back for its latency, and until then the page has nothing to do.
      const onFirstReply = (): void => onIdle(profile.latencyMs - (performance.now() - start));
      return host.serve(proxy, () => visit(tab, { ...request, signal }), isTimed ? onFirstReply : undefined);
    });
    // Afterwards, so that checking is not timed as the page's.
    if (await this.#verifier.repair(host.log.hashes.values())) return this.#visit(page, isTimed, visit);
    const [fault] = host.log.faults;
    if (fault) throw new Failure('host-failed', `The snapshot could not be served: ${messageOf(fault)}.`);
    const takenOn = { machine, browser: version };
    return {
      result,
      facts: {
        site,
        requestedUrl: url.href,
        log: host.log,
        userTimings: settings.userTimings ?? [],
        takenOn,
        isOwn: (address) => host.isOwn(address),
      },
    };
  }

  /** Setup that must stay outside the timed load. */
  async #prepare({
    target: { path, settings },
    siteVersion: { url: site, snapshot },
  }: PageVersion): Promise<{ served: Served | null; url: URL }> {
    const { blobs } = this.services;
    if (!snapshot) return { served: null, url: pageUrl(site, path) };
    const served = await this.#prepareOnce(snapshot, site, settings);
    const url = canonicalUrl(served, pageUrl(site, path));
    const answer = answerFor(served, url);
    if (answer.kind === 'file')
      await compressAhead(
        blobs,
        [[answer.name, answer.blob]],
        compressionOf(settings.compression, served.rules),
      );
    return { served, url };
  }

  #prepareOnce(
    snapshot: Snapshot,
    site: SiteUrl,
    { compression, hosting, spa }: LoadSettings,
  ): Promise<Served> {
    const { blobs } = this.services;
    const key = JSON.stringify([snapshot.id, site, compression, hosting, spa]);
    const prepared =
      this.#prepared.get(key) ??
      readServed({ site, snapshot, blobs }, { hosting, spa }).then(async (served) => {
        await compressAhead(blobs, largeAssets(snapshot), compressionOf(compression, served.rules));
        return served;
      });
    this.#prepared.set(key, prepared);
    return prepared;
  }
}
