import { Failure } from '../../runtime/errors.js';
import { VERSION } from '../../runtime/version.js';
import { timeOriginOf } from '../sample/collectors.js';
import { load } from '../load.js';
import type { LoadRequest } from '../load-request.js';
import type { Tab } from '../tab/tab.js';

interface TraceEvent {
  name: string;
  /** In µs. */
  ts: number;
  args?: { snapshot?: string; data?: Record<string, unknown> };
}

/** A load with everything that DevTools would show of it. */
export interface TracedLoad {
  /** Each picture that the screen showed, with its time in ms from the navigation. */
  frames: { at: number; jpeg: Buffer }[];
  fcp: number | null;
  lcp: number | null;
  /** When its last metric was final. */
  settledAt: number;
  trace: { traceEvents: TraceEvent[] };
  har: object;
}

const HAR_EVENTS = [
  ...[
    'loadEventFired',
    'domContentEventFired',
    'frameStartedLoading',
    'frameRequestedNavigation',
    'frameAttached',
  ].map((name) => `Page.${name}`),
  ...[
    'requestWillBeSent',
    'requestServedFromCache',
    'dataReceived',
    'responseReceived',
    'loadingFinished',
    'loadingFailed',
  ].map((name) => `Network.${name}`),
];
/** Any other header may be a credential, under a name of the site's own. */
const SAFE_HEADER =
  /^(:.*|accept.*|age|cache-control|content-(type|length|encoding|range|language)|date|etag|expires|last-modified|link|location|priority|range|referer|sec-.*|server-timing|user-agent|vary)$/i;
const SECRET_KEYS = new Set(['postData', 'postDataEntries', 'headersText', 'requestHeadersText']);

/** Loads a page to its end while tracing. Neither the trace nor the HAR has a cookie, a request's body or a header that may be a credential. */
export async function traceLoad(
  tab: Tab,
  request: Omit<LoadRequest, 'withScreenshot' | 'needed'>,
): Promise<TracedLoad> {
  const messages: { method: string; params: unknown }[] = [];
  for (const method of HAR_EVENTS)
    tab.session.on(method as 'Page.loadEventFired', (params) => messages.push({ method, params }));
  await tab.page.tracing.start({ screenshots: true });
  let written: Uint8Array | undefined;
  const recording = await load(tab, {
    ...request,
    withScreenshot: false,
    needed: null,
  }).finally(async () => {
    written = await tab.page.tracing.stop().catch(() => undefined);
  });
  if (!written) throw new Failure('collection-failed', 'The page loaded, but its trace could not be read.');

  const trace = JSON.parse(Buffer.from(written).toString(), withoutCredentials) as TracedLoad['trace'];
  // Requests and trace events are on the same clock.
  const origin = timeOriginOf(recording);
  const frames = trace.traceEvents
    .flatMap(({ name, ts, args }) =>
      name === 'Screenshot' && args?.snapshot
        ? [{ at: ts / 1000 - origin, jpeg: Buffer.from(args.snapshot, 'base64') }]
        : [],
    )
    .sort((a, b) => a.at - b.at);
  return {
    frames,
    fcp: recording.main.fcp,
    lcp: recording.main.lcp?.time ?? null,
    settledAt: Math.max(recording.main.lcp?.time ?? 0, ...recording.shifts.map(({ time }) => time)),
    trace,
    har: await toHar(messages),
  };
}

async function toHar(messages: readonly object[]): Promise<object> {
  // Loaded on first use, to keep it out of every command's start-up.
  const { harFromMessages } = await import('chrome-har');
  const { log } = harFromMessages(JSON.parse(JSON.stringify(messages), withoutCredentials));
  return { log: { ...log, creator: { name: 'vitalsd', version: VERSION } } };
}

function withoutCredentials(key: string, value: unknown): unknown {
  if (SECRET_KEYS.has(key)) return undefined;
  if (!/^(request)?headers$/i.test(key) || typeof value !== 'object' || value === null) return value;
  return Array.isArray(value)
    ? value.filter(({ name = '' }: { name?: string }) => SAFE_HEADER.test(name))
    : Object.fromEntries(Object.entries(value).filter(([name]) => SAFE_HEADER.test(name)));
}
