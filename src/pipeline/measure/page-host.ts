import { PageFailure } from '../../browser/evidence/evidence.js';
import type { ProbeRequest } from '../../browser/probe/probe.js';
import { SIGNED_OUT } from '../../browser/sign-in/signed-out.js';
import { submitForm } from '../../browser/sign-in/submit-form.js';
import type { Request } from '../../browser/tab/network.js';
import type { Source } from '../../host/third-parties/written-addresses.js';
import type { Tab } from '../../browser/tab/tab.js';
import type { HostFacts } from '../../browser/sample/to-sample.js';
import { onMachine, slowLinkOf } from '../../config/schema/profiles.js';
import { abortable } from '../../runtime/deadline.js';
import { Failure, messageOf } from '../../runtime/errors.js';
import { BlobVerifier } from '../../host/snapshot/blob-verifier.js';
import { compressAhead, compressionOf, largeAssets } from '../../host/proxy/compression.js';
import type { Credentials } from '../../host/requests/credentials.js';
import { Host } from '../../host/host.js';
import { answerFor, canonicalUrl, readServed, type Served } from '../../host/snapshot/serve-snapshot.js';
import { Shaper } from '../../host/proxy/shaper.js';
import type { Hint } from '../../model/sample.js';
import { pageUrl, type SiteUrl } from '../../model/site-url.js';
import type { Snapshot } from '../../model/snapshot.js';
import { hintsInHead } from '../../network/hints.js';
import { pathToLoad, type LoadSettings } from '../../pages/target.js';
import { decodeMarkup } from '../../util/text.js';
import type { Services } from '../services.js';
import type { PageVersion } from './lab.js';
import { SignIns } from './sign-ins.js';
import { StaticFiles } from '../../host/third-parties/static-files.js';
import { assetPrefixesOf } from '../../pages/asset-prefixes.js';
import { LiveSources } from './live-sources.js';
import { RecordedSite } from '../../host/live/recorded-site.js';

export type Visit<T> = (tab: Tab, request: ProbeRequest) => Promise<T>;

/** A probe has a simulated network of its own. A sign-in and a search for links are `untimed`. */
type VisitKind = 'timed' | 'traced' | 'probe' | 'untimed';

interface Visited<T> {
  result: T;
  facts: HostFacts;
}

/** A load that waits for another host may end before it has asked for the files that that host's files name. */
const MAX_ATTEMPTS = 3;

/** Serves a page to a fresh browser context, for a timed load or a probe. */
export class PageHost {
  readonly #prepared = new Map<string, Promise<Served>>();
  readonly #verifier: BlobVerifier;
  readonly #signIns: SignIns;
  readonly #staticFiles: StaticFiles;
  readonly #liveSources: LiveSources;
  readonly #recorded: RecordedSite;
  /** The addresses that refused new credentials too, and are no reason to renew them again. */
  readonly #alwaysRefused = new Set<string>();

  constructor(
    private readonly services: Services,
    private readonly signal: AbortSignal,
  ) {
    this.#verifier = new BlobVerifier(services.blobs);
    this.#staticFiles = new StaticFiles(services.replays, signal);
    this.#liveSources = new LiveSources(signal);
    this.#recorded = new RecordedSite(signal);
    this.#signIns = new SignIns(services, signal, async (page, credentials, form, signedOut) => {
      const submit: Visit<Credentials> = (tab, request) => submitForm(tab, request, form, signedOut);
      return resultOf(await this.#attempt(page, 'untimed', submit, credentials)).result;
    });
  }

  /** A load is made again after a browser crash, and if it waited for another host or for an image to be resized. */
  async visit<T>(page: PageVersion, kind: VisitKind, visit: Visit<T>): Promise<Visited<T>> {
    const load = (): Promise<Visited<T | Failure>> => this.#signedIn(page, kind, visit);
    let visited = await load().catch((error: unknown) => {
      if (error instanceof Failure && error.code === 'browser-crashed') return load();
      throw error;
    });
    const hasWaited = ({ log }: HostFacts): boolean =>
      kind !== 'untimed' && (log.recorded || (kind === 'timed' && log.resized));
    for (let attempts = 1; attempts < MAX_ATTEMPTS && hasWaited(visited.facts); attempts++) {
      await Promise.all([this.#staticFiles.settled(), this.#recorded.settled()]);
      visited = await load();
    }
    return resultOf(visited);
  }

  /** A load whose token or session is refused is made again with a new one. */
  async #signedIn<T>(page: PageVersion, kind: VisitKind, visit: Visit<T>): Promise<Visited<T | Failure>> {
    const credentials = await this.#signIns.credentialsOf(page);
    const first = await this.#attempt(page, kind, visit, credentials);
    const refusals = refusalsIn(first).filter((url) => !this.#alwaysRefused.has(url));
    const refused = credentials
      .filter(({ origin }) => refusals.some((url) => isSignedOut(first) || new URL(url).origin === origin))
      .flatMap(({ renewable }) => renewable ?? []);
    if (refused.length === 0) return first;
    const second = await this.#attempt(page, kind, visit, await this.#signIns.credentialsOf(page, refused));
    for (const url of refusalsIn(second)) this.#alwaysRefused.add(url);
    return second;
  }

  /** The page's own failure is a result, since the host's log may show that it is not the page's fault. */
  async #attempt<T>(
    page: PageVersion,
    kind: VisitKind,
    visit: Visit<T>,
    credentials: readonly Credentials[],
  ): Promise<Visited<T | Failure>> {
    const { browser, replays, machine, secrets } = this.services;
    const { settings } = page.target;
    const site = page.siteVersion.url;
    const { served, url, hints, assetPrefixes } = await this.#prepare(page);
    const { version } = await abortable(browser.info(), this.signal);
    const cpuSpeed = await abortable(browser.cpuSpeed(), this.signal);
    const profile = onMachine(page.target.profile, cpuSpeed);
    const link = kind === 'probe' || kind === 'untimed' ? null : slowLinkOf(profile);
    const shaper = link && new Shaper(link);
    const hasRealCaching = settings.journey !== undefined;
    let requests: readonly Request[] = [];
    const recorded = page.siteVersion.isRecorded ? this.#recorded : undefined;
    const liveSources = (onWait: () => void): Source[] =>
      served || recorded
        ? []
        : this.#liveSources.of(
            requests.filter((one) => host.isOwnFile(new URL(one.url))),
            credentials,
            onWait,
          );
    const host: Host = new Host({
      ...settings,
      site,
      served,
      credentials,
      replays,
      shaper,
      hasRealCaching,
      staticFiles: this.#staticFiles,
      recorded,
      assetPrefixes,
      liveSources,
    });
    // A router may take the next page's content from what it has prefetched. Its HTML changes with that content.
    const { to } = settings.journey ?? {};
    if (served && to)
      answerFor(served, canonicalUrl(served, pageUrl(site, to)), (path) => host.log.asked.add(path));
    const request = {
      url: url.href,
      site,
      profile,
      settings,
      credentials,
      hints,
      shaper,
      browserVersion: version,
    };
    const result = await browser.withIsolatedContext(this.signal, ({ proxy, tab }, signal, onIdle) => {
      requests = tab.network.requests;
      // The page has nothing to do during three round trips of handshakes.
      const onWait = (): void => onIdle(3 * profile.link.rttMs);
      const work = (): Promise<T | Failure> =>
        visit(tab, { ...request, signal })
          .catch((error: unknown) => {
            if (error instanceof PageFailure || (error instanceof Failure && error.code === SIGNED_OUT))
              return error;
            // A probe gives up on a reply that takes long.
            if (host.log.recorded && !signal.aborted) return new Failure('load-failed', messageOf(error));
            throw error;
          })
          .finally(() => secrets.add(tab.passwords));
      return host.serve(proxy, work, kind === 'timed' ? onWait : undefined);
    });
    // Afterwards, so that checking is not timed as the page's.
    if (await this.#verifier.repair(host.log.hashes.values()))
      return this.#attempt(page, kind, visit, credentials);
    const [fault] = host.log.faults;
    if (fault) throw new Failure('host-failed', `The snapshot could not be served: ${messageOf(fault)}.`);
    const takenOn = { machine, browser: version, cpuSpeed, cpuSlowdown: profile.cpuSlowdown };
    return {
      result,
      facts: {
        site,
        requestedUrl: url.href,
        log: host.log,
        userTimings: settings.userTimings ?? [],
        takenOn,
        isOwn: (address) => host.isOwnFile(address),
      },
    };
  }

  /** Setup that must stay outside the timed load. */
  async #prepare({
    target,
    siteVersion: { url: site, snapshot },
  }: PageVersion): Promise<{ served: Served | null; url: URL; hints: Hint[]; assetPrefixes: SiteUrl[] }> {
    const { blobs } = this.services;
    const [path, settings] = [pathToLoad(target), target.settings];
    if (!snapshot) return { served: null, url: pageUrl(site, path), hints: [], assetPrefixes: [] };
    const served = await this.#prepareOnce(snapshot, site, settings);
    const url = canonicalUrl(served, pageUrl(site, path));
    const answer = answerFor(served, url);
    if (answer.kind !== 'file') return { served, url, hints: [], assetPrefixes: [] };
    await compressAhead(
      blobs,
      [[answer.name, answer.blob]],
      compressionOf(settings.compression, served.rules),
    );
    const hints = hintsInHead(decodeMarkup(await blobs.read(answer.blob.hash)), url.href);
    return { served, url, hints, assetPrefixes: await assetPrefixesOf(served, answer.blob) };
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

function resultOf<T>({ result, facts }: Visited<T | Failure>): Visited<T> {
  if (result instanceof Failure) throw result;
  return { result, facts };
}

function isSignedOut({ result }: Visited<unknown>): boolean {
  return result instanceof Failure && result.code === SIGNED_OUT;
}

/** The addresses that did not accept a load's credentials. */
function refusalsIn(visited: Visited<unknown>): string[] {
  const { log, requestedUrl } = visited.facts;
  return [...log.unauthorized, ...(isSignedOut(visited) ? [requestedUrl] : [])];
}
