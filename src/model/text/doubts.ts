import { isNotComparable } from '../comparison.js';
import { pagesAndJourneys, type PageReport, type Report } from '../report.js';
import { changesWith, describeByMessage, describeChange, describeInference } from './describe.js';

/** Why a page is inconclusive, with the interval of each metric that is open. Empty for any other page. */
export function doubtsOf({ comparison }: PageReport): string[] {
  if (comparison?.result !== 'inconclusive') return [];
  const { caveat, inferredFrom } = comparison;
  if (caveat && isNotComparable(comparison)) return [caveat.message];
  const open = changesWith('inconclusive', comparison);
  if (open.length === 0) return ['It may be slower, but there was no time left to load it in pairs.'];
  if (inferredFrom) return [`${describeInference(open, inferredFrom)}.`];
  const why = open.some(({ change }) => change.low !== null)
    ? 'Too much noise to tell'
    : 'One pair cannot tell';
  return [`${why}: ${open.map(({ name, change }) => describeChange(name, change)).join(', ')}.`];
}

/** Each doubt once, after its pages. */
export function describeDoubts(report: Report): string[] {
  return describeByMessage(pagesAndJourneys(report), doubtsOf);
}
