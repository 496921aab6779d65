import { type Cause, createCause } from '../../model/comparison.js';
import { METRICS } from '../../model/metrics.js';
import type { Resource, Sample, Sides } from '../../model/sample.js';
import { stableName, unversionedName } from '../../model/stable-name.js';
import { typicalOf } from './resource-causes.js';

/**
 * The ways in which a page has become fast by breaking. These need no statistics: each must show in every
 * load of the candidate and in no load of the base.
 */
export function findBreakage(sides: Sides): Cause[] {
  const lost = [...crash(sides), ...lostPaint(sides)];
  // Another host's outage is not the build's fault, and nor is what a page lacks without that host's code.
  const lacksCode = notFetchedIn(sides.candidate).some(
    ({ url, type }) => type === 'script' && !notFetchedIn(sides.base).some((was) => was.url === url),
  );
  const files = lostFiles(sides, ({ fetchedHash }) => fetchedHash !== null);
  return lacksCode ? files : [...files, ...(lost.length > 0 ? lost : emptied(sides))];
}

/** The files that a paint depends on, and that only the candidate could not fetch. Their cost is not known. */
export function findUnfetched(sides: Sides): Cause[] {
  return lostFiles(sides, ({ fetchedHash }) => fetchedHash === null);
}

function notFetchedIn(samples: readonly Sample[]): Resource[] {
  return samples.flatMap(({ resources }) => resources.filter(({ fetchedHash }) => fetchedHash === null));
}

function lostFiles(sides: Sides, isWanted: (resource: Resource) => boolean): Cause[] {
  const typical = typicalOf(sides);
  if (!typical) return [];
  const { base, candidate, matches } = typical;

  const isNew = (resource: Resource): boolean => {
    const isSame = (other: Resource): boolean =>
      nameOf(other) === nameOf(resource) &&
      other.outcome === resource.outcome &&
      (other.renderBlocking || !resource.renderBlocking);
    const showsIn = ({ resources }: Sample): boolean => resources.some(isSame);
    return sides.candidate.every(showsIn) && !sides.base.some(showsIn);
  };
  const fileName = ({ url }: Resource): string => stableName(url).replace(/^.*\/|\.min(?=\.)/g, '');
  const wasServed = (resource: Resource): boolean =>
    base.resources.some(
      (other) => other.outcome === 'ok' && fileName(other) === fileName(resource) && !isStillServed(other),
    );
  const isStillServed = (was: Resource): boolean =>
    candidate.resources.some((now) => matches.get(now) === was && now.outcome === 'ok');
  const lcpImage = base.resources.find(({ url }) => url === base.lcp?.url);
  const lostLcpImage = lcpImage !== undefined && !isStillServed(lcpImage);

  return candidate.resources.filter(isWanted).flatMap((resource): Cause[] => {
    const { type, outcome, url, status, renderBlocking } = resource;
    if ((outcome !== 'failed' && outcome !== 'blocked') || !isNew(resource)) return [];
    const isLcpImage = type === 'image' && lostLcpImage;
    if (type !== 'stylesheet' && type !== 'script' && !isLcpImage) return [];
    const name = isLcpImage ? 'LCP image' : type;
    if (outcome === 'failed') {
      const ofStatus = status !== null && status >= 400 ? ` (status ${status})` : '';
      const why = resource.servedInstead
        ? `: the file is missing; ${resource.servedInstead} was served`
        : ofStatus;
      const text = `${name} now fails ${resource.failsIntegrity ? 'its integrity check' : `to load${why}`}`;
      return [createCause({ kind: 'failed-resource', subject: 'file', url, text })];
    }
    if (!renderBlocking && !isLcpImage && !wasServed(resource)) return [];
    const what = renderBlocking ? `new render-blocking ${type}` : `${name} now`;
    const text = `${what} comes from a blocked host, so its cost cannot be measured`;
    return [createCause({ kind: 'blocked-third-party', subject: 'file', url, text })];
  });
}

/** The cost of a host that is blocked is left out, whatever the version of its file. */
function nameOf({ url, thirdParty, fetchedHash }: Resource): string {
  if (fetchedHash !== undefined) return url;
  return thirdParty ? unversionedName(url) : stableName(url);
}

/** A new error, thrown or logged, together with the loss of the page's main content. Either alone may be harmless. */
function crash({ base, candidate }: Sides): Cause[] {
  // Minified names, numbers and hashes differ from build to build.
  const kindOf = (error: string): string => error.replace(/https?:\S+|\b[\w$]{1,2}\b|\d+/g, '');
  const throws = (error: string) => (sample: Sample) =>
    sample.errors?.some((other) => kindOf(other) === kindOf(error));
  const error = candidate[0]?.errors?.find((own) => candidate.every(throws(own)) && !base.some(throws(own)));
  if (error === undefined || !base.every((was) => candidate.every((now) => lostContent(was, now)))) return [];
  const text = `the page has a new error and no longer shows its main content: ${error}`;
  return [createCause({ kind: 'script-error', subject: 'page', text })];
}

function lostContent(was: Sample, now: Sample): boolean {
  if (!was.content || !now.content) return false;
  // An LCP element that came with the first paint was not rendered by a script, so a script's error did not remove it.
  const cameLater = (was.metrics.lcp ?? 0) > (was.metrics.fcp ?? 0);
  const lostLargest =
    cameLater && was.lcp?.element !== now.lcp?.element && now.content.lcpSize < was.content.lcpSize / 2;
  return lostLargest || now.content.textLength < was.content.textLength / 2;
}

/** An author who cuts a text makes the HTML shorter, and leaves some of it. A larger image may take a text's place. */
function emptied({ base, candidate }: Sides): Cause[] {
  const isEmptied = (was: Sample, now: Sample): boolean => {
    const { mainText: before = 0, lcpSize = 0, htmlBytes = 0 } = was.content ?? {};
    const { mainText: left = Infinity, lcpSize: largest = 0 } = now.content ?? {};
    const isCut = left > 0 && htmlBytes - (now.content?.htmlBytes ?? 0) > before / 2;
    return left < before / 10 && !isCut && !(now.lcp?.url && largest > lcpSize);
  };
  if (!base.every((was) => candidate.every((now) => isEmptied(was, now)))) return [];
  const [from, to] = [base, candidate].map(([sample]) => sample?.content?.mainText);
  const text = `the page is now empty: its main text fell from ${from} to ${to} letters`;
  return [createCause({ kind: 'emptied', subject: 'page', text })];
}

function lostPaint({ base, candidate }: Sides): Cause[] {
  const lost = (['fcp', 'lcp'] as const).find(
    (name) =>
      base.every(({ metrics }) => metrics[name] !== null) &&
      // The browser may fail to time a route change that a visitor sees.
      candidate.every(({ metrics, journey }) => metrics[name] === null && journey?.navigation !== 'soft'),
  );
  if (!lost) return [];
  const text =
    lost === 'fcp' ? 'the page no longer paints' : `the page no longer reports ${METRICS[lost].label}`;
  return [createCause({ kind: 'no-paint', subject: 'page', text })];
}
