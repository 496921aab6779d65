// Changes to how a page's files are fetched, which cost time though no file grew.
import type { Profile } from '../../config/schema/profiles.js';
import { createCause, type CauseKind } from '../../model/comparison.js';
import type { Resource, Sample } from '../../model/sample.js';
import { formatBytes, formatMs } from '../../model/text/format.js';
import { INITIAL_WINDOW_BYTES } from '../../network/flow.js';
import { describeResource, type PossibleCause, type Typical } from './resource-causes.js';

/** These causes say why a file is late. This factor ranks them above those that only say it is new, late or larger. */
const WEIGHT = 1.6;

export function networkCauses(typical: Typical, { link }: Profile): PossibleCause[] {
  const critical = criticalRequests(typical.candidate);
  return [
    ...critical.flatMap((now) => [...connectionCause(now, typical), ...priorityCause(now, typical)]),
    ...firstWindowCause(typical, link.rttMs),
  ];
}

/** The requests that the first or the largest paint waits for. */
export function criticalRequests({ resources, lcp, metrics }: Sample): Resource[] {
  const isBeforeLcp = ({ endMs }: Resource): boolean => endMs !== null && endMs <= (metrics.lcp ?? 0);
  return resources.filter(
    (resource) =>
      resource.outcome === 'ok' &&
      (resource.renderBlocking ||
        resource.url === lcp?.url ||
        (/font|stylesheet/.test(resource.type) && isBeforeLcp(resource))),
  );
}

/**
 * A request waits longer for its connection. A preconnect helps only requests with the same credentials mode:
 * https://html.spec.whatwg.org/multipage/links.html#link-type-preconnect
 */
function connectionCause(now: Resource, { base, candidate }: Typical): PossibleCause[] {
  const origin = originOf(now);
  if (origin === null) return [];
  const before = criticalRequests(base).filter((was) => originOf(was) === origin);
  const ms = (now.connectMs ?? 0) - Math.max(0, ...before.map(({ connectMs = 0 }) => connectMs));
  const hintsOf = ({ hints = [] }: Sample): typeof hints => hints.filter((hint) => hint.origin === origin);
  const lost = hintsOf(base).find(
    (was) =>
      !hintsOf(candidate).some(({ rel, isAnonymous }) => rel === was.rel && isAnonymous === was.isAnonymous),
  );
  const [name, { host }] = [describeResource(now, candidate), new URL(origin)];
  if (ms <= 0) return [];
  if (before.length === 0)
    return found(
      'new-origin',
      now,
      candidate,
      ms,
      `${name} now comes from ${host}, and waits ${formatMs(ms)} for a new connection`,
    );
  if (!lost) return [];
  const what = hintsOf(candidate).some(({ rel }) => rel === lost.rel)
    ? 'has another "crossorigin"'
    : 'is gone';
  return found(
    'lost-preconnect',
    now,
    candidate,
    ms,
    `the ${lost.rel} to ${host} ${what}, so the ${name} waits ${formatMs(ms)} longer for its connection`,
  );
}

/** A request has lost priority, which means that its urgency has risen: https://www.rfc-editor.org/rfc/rfc9218#section-4.1 */
function priorityCause(now: Resource, { candidate, matches }: Typical): PossibleCause[] {
  const was = matches.get(now);
  if (was?.urgency === undefined || (now.urgency ?? 0) <= was.urgency) return [];
  const durationOf = ({ startMs, endMs, connectMs = 0 }: Resource): number =>
    (endMs ?? startMs) - startMs - connectMs;
  const ms = durationOf(now) - durationOf(was);
  const text = `${describeResource(now, candidate)} has a lower priority, and takes ${formatMs(ms)} longer to arrive`;
  return ms > 0 ? found('lower-priority', now, candidate, ms, text) : [];
}

/**
 * The HTML has outgrown TCP's initial window. A server sends those ten packets, and must then wait a round trip for
 * their acknowledgement: https://www.rfc-editor.org/rfc/rfc6928
 */
function firstWindowCause({ candidate, matches }: Typical, rttMs: number): PossibleCause[] {
  const now = candidate.resources.find(({ type, status }) => type === 'document' && status === 200);
  const was = now && matches.get(now);
  if (!was || was.transferBytes > INITIAL_WINDOW_BYTES || now.transferBytes <= INITIAL_WINDOW_BYTES)
    return [];
  const deltaBytes = now.transferBytes - was.transferBytes;
  const text = `page's HTML grew by ${formatBytes(deltaBytes)}, past the ${formatBytes(INITIAL_WINDOW_BYTES)} that arrive in the first round trip`;
  const cause = createCause({ kind: 'extra-round-trip', subject: 'html', url: now.url, deltaBytes, text });
  return [{ cause, cost: { lcp: rttMs, fcp: rttMs } }];
}

function found(
  kind: CauseKind,
  resource: Resource,
  { lcp }: Sample,
  ms: number,
  text: string,
): PossibleCause[] {
  const cause = createCause({ kind, subject: 'file', url: resource.url, deltaMs: Math.round(ms), text });
  return [{ cause, cost: { lcp: ms * WEIGHT, fcp: resource.url === lcp?.url ? 0 : ms * WEIGHT } }];
}

/** null for the site's own origin, whose files are named by their paths. */
function originOf({ url }: Resource): string | null {
  return URL.parse(url)?.origin ?? null;
}
