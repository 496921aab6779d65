import { credentialsOf } from '../../auth/credentials.js';
import { PageFailure } from '../../browser/evidence.js';
import { type FirstLoadHints, load } from '../../browser/load.js';
import { toSample } from '../../browser/to-sample.js';
import { abortable } from '../../deadline.js';
import { Failure, messageOf } from '../../errors.js';
import { hashOf } from '../../hash.js';
import { BlobVerifier } from '../../host/blob-verifier.js';
import { compressAhead, largeAssets, type Compression } from '../../host/compression.js';
import { Host } from '../../host/host.js';
import { readHostRules, type HostRules } from '../../host/platforms/netlify.js';
import { answerFor, type Served } from '../../host/serve-snapshot.js';
import type { Pair } from '../../judge/stats/decide.js';
import { loadPairs, type StoppingRule } from '../../judge/stats/pairs.js';
import { keyOf } from '../../model/report.js';
import type { Sample } from '../../model/sample.js';
import { pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import type { Target } from '../../pages/target.js';
import type { Services } from '../services.js';
import type { Lab } from './lab.js';
import { asBaselineFailure, LoadFailure } from './load-failure.js';

// Values that programs act on, and that no secret can get into.
const NEVER_SECRET = ['asked', 'hash', 'type', 'outcome', 'code', 'screenshot', 'html'];

/** Takes samples in this process's browser, and counts its loads. */
export class Sampler implements Lab {
  loads = 0;
  readonly #hintsByPage = new Map<string, FirstLoadHints>();
  readonly #prepared = new Map<string, Promise<HostRules>>();
  readonly #verifier: BlobVerifier;

  constructor(
    private readonly services: Services,
    private readonly signal: AbortSignal,
  ) {
    this.#verifier = new BlobVerifier(services.blobs);
  }

  get width(): number {
    return this.services.config.browser.concurrency;
  }

  async browserVersion(): Promise<string> {
    return (await abortable(this.services.browser.info(), this.signal)).version;
  }

  async samples(
    target: Target,
    siteVersion: SiteVersion,
    count: number,
    withScreenshot: boolean,
  ): Promise<Sample[]> {
    const samples: Sample[] = [];
    while (samples.length < count)
      samples.push(await this.sample(target, siteVersion, withScreenshot && samples.length === 0));
    return samples;
  }

  pairs(
    target: Target,
    { base, candidate }: Record<keyof Pair, SiteVersion>,
    stoppingRule: () => StoppingRule,
  ): Promise<Pair[]> {
    return loadPairs(stoppingRule(), (side) =>
      side === 'base' ? this.sample(target, base).catch(asBaselineFailure) : this.sample(target, candidate),
    );
  }

  /** One cold load. It is made once more only for reasons that say nothing about the page. */
  sample(target: Target, siteVersion: SiteVersion, withScreenshot = false): Promise<Sample> {
    return this.services.browser.withSlot(async () => {
      const first = await this.#load(target, siteVersion, withScreenshot).catch((error: unknown) => {
        if (error instanceof Failure && error.code === 'browser-crashed') return null;
        throw error;
      });
      return (first && !first.recorded ? first : await this.#load(target, siteVersion, withScreenshot))
        .sample;
    });
  }

  async #load(
    target: Target,
    siteVersion: SiteVersion,
    withScreenshot: boolean,
  ): Promise<{ sample: Sample; recorded: boolean }> {
    const { browser, secrets, replays, tokens, evidence } = this.services;
    const { profile, settings } = target;
    const site = siteVersion.url;
    const { served, url } = await this.#prepare(target, siteVersion);
    const credentials = await credentialsOf(settings.auth, site, tokens, this.signal);
    const { version } = await abortable(browser.info(), this.signal);
    const host = new Host({ ...settings, site, served, credentials, replays });
    const key = `${siteVersion.snapshot?.id} ${keyOf(target)} ${hashOf(settings)}`;
    const hints = this.#hintsByPage.get(key);
    const request = {
      hints,
      url: url.href,
      profile,
      settings,
      credentials,
      withScreenshot,
      browserVersion: version,
    };
    this.loads++;
    const outcome = await browser
      .withIsolatedContext(this.signal, ({ proxy, tab }, signal, onIdle) => {
        const start = performance.now();
        // The emulated network holds the document back for its latency, and until then the page has nothing to do.
        const onFirstReply = (): void => onIdle(profile.latencyMs - (performance.now() - start));
        return host.serve(proxy, () => load(tab, { ...request, signal }), onFirstReply);
      })
      .catch((error: unknown) => (error instanceof PageFailure ? error : Promise.reject(error as Error)));
    // Afterwards, so that checking is not timed as the page's.
    if (await this.#verifier.repair(host.log.hashes.values()))
      return this.#load(target, siteVersion, withScreenshot);
    const [fault] = host.log.faults;
    if (fault) throw new Failure('host-failed', `The snapshot could not be served: ${messageOf(fault)}.`);
    if (outcome instanceof PageFailure) throw await this.#kept(outcome);
    if (outcome === null) {
      if (hints) this.#hintsByPage.set(key, { ...hints, tail: null });
      return this.#load(target, siteVersion, withScreenshot);
    }
    const sample = toSample(outcome, {
      site,
      requestedUrl: url.href,
      log: host.log,
      takenOn: { machine: this.services.machine, browser: version },
      isOwn: (address) => host.isOwn(address),
    });
    // A real server may give another page next time.
    if (!sample.live && !this.#hintsByPage.has(key)) this.#hintsByPage.set(key, outcome.hints);
    if (outcome.screenshot)
      sample.screenshot = {
        hash: (await evidence.put(outcome.screenshot)).hash,
        lcpBox: outcome.main.lcpBox,
      };
    return { sample: secrets.redactAll(sample, NEVER_SECRET), recorded: host.log.recorded };
  }

  async #kept({ code, message, captured }: PageFailure): Promise<LoadFailure> {
    const { evidence, secrets } = this.services;
    const keep = async (content: Buffer | null): Promise<string | null> =>
      content && (await evidence.put(content)).hash;
    const html = captured.html === null ? null : Buffer.from(secrets.redact(captured.html));
    const kept = { ...captured, screenshot: await keep(captured.screenshot), html: await keep(html) };
    return new LoadFailure(code, message, secrets.redactAll(kept, NEVER_SECRET));
  }

  /** Does ahead of a load all that must not be timed as the page's. */
  async #prepare(
    { path, settings }: Target,
    { url: site, snapshot }: SiteVersion,
  ): Promise<{ served: Served | null; url: URL }> {
    const { blobs } = this.services;
    const url = pageUrl(site, path);
    if (!snapshot) return { served: null, url };
    const served = {
      site,
      snapshot,
      blobs,
      rules: await this.#prepareOnce(snapshot, settings.compression),
      spa: settings.spa,
    };
    // A visitor follows links that have the trailing slash, so the redirect that adds it is not the page's cost.
    if (answerFor(served, url).kind === 'add-slash') url.pathname += '/';
    const answer = answerFor(served, url);
    if (answer.kind === 'file')
      await compressAhead(blobs, [[answer.name, answer.blob]], settings.compression);
    return { served, url };
  }

  #prepareOnce(snapshot: Snapshot, compression: Compression): Promise<HostRules> {
    const { blobs } = this.services;
    const key = `${snapshot.id} ${compression}`;
    const prepared =
      this.#prepared.get(key) ??
      compressAhead(blobs, largeAssets(snapshot), compression).then(() => readHostRules(snapshot, blobs));
    this.#prepared.set(key, prepared);
    return prepared;
  }
}
