import type { HostLog } from '../../host/host-log.js';
import { roundMetric, type ResourceType } from '../../model/metrics.js';
import type {
  Interaction,
  JourneyFacts,
  LateUse,
  Origin,
  Resource,
  Sample,
  ScrollShifts,
} from '../../model/sample.js';
import { displayUrl, pagePathOf, type SiteUrl } from '../../model/site-url.js';
import { blockingSince, collectMetrics, timeOriginOf, timeToFirstByte } from './collectors.js';
import type { FrameResults } from '../in-page/read-results.js';
import { URGENCIES } from '../tab/link-signals.js';
import type { ObservedShift } from '../in-page/state.js';
import type { RecordedJourney, Recording } from './recording.js';
import { sum, totalsByKey } from '../../util/math.js';
import { isBrowserInitiated, overNetwork, type Request } from '../tab/network.js';
import { lcpParts, timeByScript, worstShiftWindow } from './vitals.js';
import { warningsOf } from './warnings.js';

/** What only the local server knows about a load. */
export interface HostFacts {
  site: SiteUrl;
  requestedUrl: string;
  log: HostLog;
  /** The names of the marks and measures to report. */
  userTimings: readonly string[];
  takenOn: Origin & { cpuSlowdown: number };
  isOwn: (url: URL) => boolean;
}

const TYPES: Partial<Record<Request['kind'], ResourceType>> = {
  Document: 'document',
  Stylesheet: 'stylesheet',
  Script: 'script',
  Image: 'image',
  Font: 'font',
  Media: 'media',
};

export function toSample(recording: Recording, facts: HostFacts): Sample {
  const { main, journey, scrollShifts } = recording;
  const { lcp } = main;
  const resources = resourcesOf(recording, facts);
  const lcpUrl = lcp?.url ? nameOfFile(lcp.url, facts) : null;

  return {
    metrics: collectMetrics(recording, facts.userTimings),
    lcp: lcp && {
      element: lcp.element,
      url: lcpUrl,
      lazy: lcp.lazy,
      parts: lcpParts(
        lcp.time,
        timeToFirstByte(recording),
        resources.find(({ url }) => url === lcpUrl),
      ),
    },
    shifts: worstShifts(recording.shifts).elements,
    scripts: scriptsOf(recording, facts),
    ...(recording.inp && { inp: interactionOf(recording.inp, facts) }),
    ...(scrollShifts && { scrollShifts: worstShifts(scrollShifts) }),
    ...(journey && { journey: journeyOf(recording, journey, facts) }),
    resources,
    ...(recording.hints.length > 0 && {
      hints: [...new Map(recording.hints.map((hint) => [JSON.stringify(hint), hint])).values()],
    }),
    content: {
      lcpSize: lcp?.size ?? 0,
      isLcpHidden: main.isLcpHidden,
      textLength: main.textLength,
      mainText: main.mainText,
      htmlBytes: main.htmlBytes,
      firstScreenText: main.firstScreenText,
      styles: main.styles,
      ...(main.contentSeenAt !== null && { seenAt: Math.round(main.contentSeenAt) }),
    },
    // A framework's error boundary catches what a component throws, and only logs it.
    errors: [...new Set([...recording.exceptions, ...recording.consoleErrors])],
    asked: pathsRequestedByPage(
      facts.log,
      [...(journey?.first.requests ?? []), ...recording.requests],
      resources,
    ),
    takenOn: facts.takenOn,
    usedChance: recording.nondeterministic,
    live: facts.log.live || facts.log.recorded,
    warnings: warningsOf(recording, resources, facts),
  };
}

function worstShifts(all: readonly ObservedShift[]): ScrollShifts {
  const shifts = worstShiftWindow(all);
  return {
    score: roundMetric('cls', sum(shifts.map(({ score }) => score))),
    elements: totalsByKey(shifts.map(({ element, score }) => [element, score]))
      .slice(0, 5)
      .map(([element, score]) => ({ element, score: roundMetric('cls', score) })),
  };
}

function nameOfFile(url: string, { site }: HostFacts): string {
  return displayUrl(site, url.replace(/#.*/, ''));
}

function scriptsOf(recording: Recording, facts: HostFacts): Sample['scripts'] {
  const { main, inp } = recording;
  const scripts = timeByScript(main, blockingSince(recording) ?? Infinity, main.lcp?.time ?? 0);
  for (const [url, ms] of inp?.scripts ?? []) {
    const [known, inpMs] = [scripts.find((script) => script.url === url), Math.round(ms)];
    if (known) known.inpMs = inpMs;
    else scripts.push({ url, totalMs: 0, earlyMs: 0, blockingMs: 0, inpMs });
  }
  return scripts.map((script) => ({ ...script, url: nameOfFile(script.url, facts) }));
}

function interactionOf(
  { element, type, parts, scripts: [longest] }: NonNullable<Recording['inp']>,
  facts: HostFacts,
): Interaction {
  const script = longest ? { url: nameOfFile(longest[0], facts), ms: Math.round(longest[1]) } : null;
  return { element, type, parts, script };
}

/** `isOfJourney`: it is either page of a journey. */
function resourcesOf(recording: Recording, facts: HostFacts, isOfJourney = !!recording.journey): Resource[] {
  const { requests, main, journey } = recording;
  const [timeOrigin, late] = [timeOriginOf(recording), lateUses(recording)];
  const fetched = new Set(journey?.first.requests.flatMap(({ url, status }) => (status === 200 ? url : [])));
  return overNetwork(requests).map((request) => ({
    ...toResource(request, timeOrigin, main, facts),
    late: late.get(request.url),
    // No paint waits for the copy that a bypassed worker fetches.
    ...(request.ofServiceWorker && recording.hasServiceWorker && { renderBlocking: false }),
    ...(isOfJourney && { cacheControl: request.cacheControl }),
    ...(fetched.has(request.url) && { repeat: request.isRevalidated ? 'revalidated' : 'downloaded' }),
    ...(journey && request.start < timeOrigin && { isAhead: true }),
  }));
}

function journeyOf(
  recording: Recording,
  { navigation, url, first }: RecordedJourney,
  facts: HostFacts,
): JourneyFacts {
  // What the first page prefetched is not late if the second one then takes it from the cache.
  const used = new Set(
    [...lateUses(recording)].flatMap(([address, use]) => (use ? [] : displayUrl(facts.site, address))),
  );
  const earlier = resourcesOf(first, facts, true).map((resource) =>
    used.has(resource.url) ? { ...resource, late: undefined } : resource,
  );
  return { navigation, arrivedAt: pagePathOf(facts.site, url) ?? url, earlier };
}

function lateUses(recording: Recording): Map<string, LateUse | undefined> {
  const { requests, main, journey } = recording;
  // A router prefetches a new page's links as soon as they are rendered, which races with the frame's presentation.
  const lcpAt = timeOriginOf(recording) + (main.lcp?.[journey ? 'renderedAt' : 'time'] ?? Infinity);
  const uses = new Map<string, LateUse | undefined>();
  for (const { url, start, kind, isPrefetch } of requests) {
    const isData = (kind === 'Fetch' || kind === 'XHR') && !/\.(m?js|css|wasm)(\?|$)/.test(url);
    const earlier = uses.has(url) ? uses.get(url) : 'prefetch';
    uses.set(url, start < lcpAt || !earlier ? undefined : isPrefetch ? earlier : isData ? 'data' : undefined);
  }
  return uses;
}

/** The browser requests a missing favicon only once, which would make the page's requests look nondeterministic. */
function pathsRequestedByPage(
  { asked }: HostLog,
  requests: readonly Request[],
  resources: readonly Resource[],
): string[] {
  const onlyFaviconIsMissing =
    requests.some((request) => isBrowserInitiated(request) && request.status === 404) &&
    !resources.some(({ outcome }) => outcome === 'failed');
  return [...asked].filter((path) => !onlyFaviconIsMissing || path !== '/favicon.ico').sort();
}

function toResource(request: Request, timeOrigin: number, main: FrameResults, facts: HostFacts): Resource {
  const url = new URL(request.url);
  const { blockedHosts, blockedUrls, hashes, fetched, notFetched } = facts.log;
  const connectMs = Math.round(request.connectMs ?? 0);
  const blocked = blockedHosts.has(url.host) || blockedUrls.has(url.href);
  return {
    url: displayUrl(facts.site, request.url),
    type: TYPES[request.kind] ?? 'other',
    thirdParty: !facts.isOwn(url) || facts.log.hostServices.has(url.href),
    status: request.status === 304 && request.isRevalidated ? 200 : request.status,
    outcome: outcomeOf(request, blocked, main.rejected.includes(request.url)),
    transferBytes: request.bytes,
    startMs: Math.max(0, Math.round(request.start - timeOrigin)),
    endMs: request.end === null ? null : Math.round(request.end - timeOrigin),
    renderBlocking: main.renderBlocking.includes(request.url),
    ...(request.status === 200 && main.withIntegrity.includes(request.url) && { failsIntegrity: true }),
    ...(isPageInstead(request) && { servedInstead: facts.log.pages.get(url.href) ?? 'a page' }),
    hint: request.isPrefetch ? 'prefetch' : request.isPreload ? 'preload' : undefined,
    byScript: request.byScript,
    urgency: URGENCIES[request.priority],
    ...(connectMs > 0 && { connectMs }),
    fetchedHash: notFetched.has(url.href) ? null : fetched.get(url.href),
    hash: hashes.get(url.href) ?? null,
    ...facts.log.recordedReplies.get(url.href),
  };
}

function outcomeOf(request: Request, blocked: boolean, rejected: boolean): Resource['outcome'] {
  const { status, error, canceled, end } = request;
  if (error !== null && blocked) return 'blocked';
  if ((status ?? 0) >= 400 || (error !== null && !canceled)) return 'failed';
  if ((status === 200 && rejected) || isPageInstead(request)) return 'failed';
  return end === null ? 'unfinished' : 'ok';
}

/** A host that answers every path with a page hides a missing file behind status 200. */
function isPageInstead({ status, kind, mimeType }: Request): boolean {
  return (
    status === 200 && mimeType === 'text/html' && ['Stylesheet', 'Script', 'Image', 'Font'].includes(kind)
  );
}
