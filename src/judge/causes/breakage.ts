import { type Cause, createCause } from '../../model/comparison.js';
import { METRICS } from '../../model/metrics.js';
import type { Resource, Sample, Sides } from '../../model/sample.js';
import { stableName } from '../../model/stable-name.js';
import { typicalOf } from './resource-causes.js';

/**
 * The ways in which a page has become fast by breaking. These need no statistics: each must show in every
 * load of the candidate and in no load of the base.
 */
export function findBreakage(sides: Sides): Cause[] {
  const typical = typicalOf(sides);
  if (!typical) return [];
  const { base, candidate, matches } = typical;

  const isNew = (resource: Resource): boolean => {
    const isSame = (other: Resource): boolean =>
      stableName(other.url) === stableName(resource.url) &&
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

  const broken = candidate.resources.flatMap((resource): Cause[] => {
    const { type, outcome, url, status, renderBlocking } = resource;
    if ((outcome !== 'failed' && outcome !== 'blocked') || !isNew(resource)) return [];
    const isLcpImage = type === 'image' && lostLcpImage;
    if (type !== 'stylesheet' && type !== 'script' && !isLcpImage) return [];
    const name = isLcpImage ? 'LCP image' : type;
    if (outcome === 'failed') {
      const why = status !== null && status >= 400 ? ` (status ${status})` : '';
      const text = `${name} now fails to load${why}`;
      return [createCause({ kind: 'failed-resource', subject: 'file', url, text })];
    }
    if (!renderBlocking && !isLcpImage && !wasServed(resource)) return [];
    const what = renderBlocking ? `new render-blocking ${type}` : `${name} now`;
    const text = `${what} comes from a blocked host, so its cost cannot be measured`;
    return [createCause({ kind: 'blocked-third-party', subject: 'file', url, text })];
  });
  return [...broken, ...lostPaint(sides)];
}

function lostPaint({ base, candidate }: Sides): Cause[] {
  const lost = (['fcp', 'lcp'] as const).find(
    (name) =>
      base.every(({ metrics }) => metrics[name] !== null) &&
      candidate.every(({ metrics }) => metrics[name] === null),
  );
  if (!lost) return [];
  const text =
    lost === 'fcp' ? 'the page no longer paints' : `the page no longer reports ${METRICS[lost].label}`;
  return [createCause({ kind: 'no-paint', subject: 'page', text })];
}
