import { sum } from '../../math.js';
import type { Sample } from '../../model/sample.js';

/**
 * How much more TBT the candidate has in the scripts whose content differs between the two loads. This leaves out a
 * framework that both run, whose share varies by more than the threshold from load to load.
 */
export function changedScriptsDelta(base: Sample, candidate: Sample): number {
  return blockingNotIn(base, candidate) - blockingNotIn(candidate, base);
}

function blockingNotIn(other: Sample, { scripts, resources }: Sample): number {
  const shared = new Set(other.resources.map(({ hash }) => hash));
  const own = new Set(resources.flatMap(({ url, hash }) => (hash === null || shared.has(hash) ? [] : url)));
  return sum(scripts.filter(({ url }) => own.has(url)).map(({ blockingMs }) => blockingMs));
}
