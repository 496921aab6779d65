// The wording of a report's parts, shared by every output format.
import { listSome, plural } from '../../util/words.js';
import type { TriedFix } from '../advice.js';
import {
  leadMetric,
  type Cause,
  type Comparison,
  type Finding,
  type MetricComparison,
  type Result,
  type ScriptFunction,
  type SourceLine,
} from '../comparison.js';
import { nameOfWay } from '../journey.js';
import { INP_PART_NAMES, INP_PARTS, metricNamesIn, metricOf, type MetricName } from '../metrics.js';
import {
  byUrgency,
  placeOf,
  type BudgetCheck,
  type Discovery,
  type JourneyReport,
  type PageReport,
} from '../report.js';
import type { Interaction } from '../sample.js';
import { formatBytes, formatChange, formatMetric, formatMs } from './format.js';

export const BLOCKED_HOSTS = 'Requests to other hosts were blocked, so their cost is not in the numbers';

/** "2 pages and 1 journey". One that has several profiles counts once. */
export function describeCount(pages: readonly Pick<PageReport, 'path' | 'name'>[]): string {
  const count = (noun: string, areJourneys: boolean): string[] => {
    const { size } = new Set(pages.filter(({ name }) => (name !== undefined) === areJourneys).map(placeOf));
    return size > 0 ? [plural(size, noun)] : [];
  };
  return [...count('page', false), ...count('journey', true)].join(' and ');
}

/** "route change", or with the pages that its name does not give: "/ → /guide/, route change". */
export function describeJourney({ name, from, path, navigation }: JourneyReport): string {
  const way = nameOfWay(from, path);
  return [way !== name && way, navigation && { soft: 'route change', hard: 'full load' }[navigation]]
    .filter(Boolean)
    .join(', ');
}

/** The parts of INP, and the script behind it. */
export function describeInteraction({ element, parts, script }: Interaction): string[] {
  return [
    `On ${element}: ${INP_PART_NAMES.map((part) => `${INP_PARTS[part]} ${formatMs(parts[part])}`).join(', ')}`,
    ...(script ? [`The longest script, with ${formatMs(script.ms)}: ${script.url}`] : []),
  ];
}

export function describeCause(cause: Cause): string {
  const [text, rest] = splitAtFile(cause.text);
  return [cause.url === null ? cause.text : `${text} (${cause.url})${rest}`, describeContents(cause)]
    .filter(Boolean)
    .join(', from ');
}

/** A cause's file is named at the end of its text, but a new LCP image before what the element was. */
export function splitAtFile(text: string): [before: string, after: string] {
  const [, before = text, after = ''] = /^(.*the LCP element is now .*?)(; it was .*)$/s.exec(text) ?? [];
  return [before, after];
}

/** What source maps say of a cause or a growth; empty without them. */
export function describeContents({
  modules = [],
  functions = [],
}: Pick<Cause, 'modules' | 'functions'>): string {
  const busier = functions.map(describeFunction);
  return listSome(
    [...busier, ...modules.map(({ name, deltaBytes }) => `${name} +${formatBytes(deltaBytes)}`)],
    3,
  );
}

/** "sortRows() in app/sort.js:3 +80 ms", or "moment +80 ms (most in moment/moment.js:12)". */
function describeFunction({ name, source, line, package: packageName, deltaMs }: ScriptFunction): string {
  const place = `${name === null ? '' : `${name}() in `}${source}:${line}`;
  if (deltaMs === undefined) return place;
  const time = `+${formatMs(deltaMs)}`;
  return packageName === undefined ? `${place} ${time}` : `${packageName} ${time} (most in ${place})`;
}

/** "LCP +144 ms (+128 to +160 ms, 7 pairs)". */
export function describeChange(
  name: MetricName,
  {
    delta,
    low,
    high,
    pairs,
    sideBySide,
  }: Pick<MetricComparison, 'delta' | 'low' | 'high' | 'pairs' | 'sideBySide'>,
  pairedPages?: readonly string[],
): string {
  const change = `${metricOf(name).label} ${formatChange(name, delta)}`;
  if (low === null || high === null) return change;
  return `${change} (${describeRange(name, { low, high })}, ${plural(pairs, sideBySide ? 'side-by-side pair' : 'pair')}${pairedPages ? ` of ${pairedPages.join(', ')}` : ''})`;
}

/** "+128 to +160 ms". */
export function describeRange(name: MetricName, { low, high }: { low: number; high: number }): string {
  return `${formatChange(name, low).replace(' ms', '')} to ${formatChange(name, high)}`;
}

/** Names the commit, or the commits among which it is; null where git cannot tell. */
export function describeBlame({
  culprit,
  range,
  creep,
}: Pick<Finding, 'culprit' | 'range' | 'creep'>): string | null {
  if (culprit) return `commit ${culprit.commit.slice(0, 7)} "${culprit.subject}" by ${culprit.author}`;
  if (!range) return null;
  const commits = `${plural(range.commits, 'commit')} in ${range.good.slice(0, 7)}..${range.bad.slice(0, 7)}`;
  return creep ? `added up over the ${commits}` : `one of the ${commits}`;
}

/** "src/site.css:12". */
export function describeSource({ file, line }: SourceLine): string {
  return line === null ? file : `${file}:${line}`;
}

const REASONS: Record<keyof Discovery['leftOut'], string> = {
  notSampled: 'outside the sample',
  excluded: 'excluded',
  redirects: 'that only redirect',
  notPages: 'that are no pages',
  missing: 'that the build lacks',
};

/** null if discovery left nothing out. */
export function describeLeftOut({ leftOut }: Pick<Discovery, 'leftOut'>): string | null {
  const counts = Object.entries(REASONS).flatMap(([key, reason]) => {
    const count = leftOut[key as keyof typeof REASONS];
    return count > 0 ? [`${count} ${reason}`] : [];
  });
  return counts.length > 0 ? `Left out: ${counts.join(', ')}.` : null;
}

/** One sentence on a check that is broken or could not be made. */
export function describeCheck({ metric, limit, value, broken, hosts }: BudgetCheck): string {
  if (hosts) return `It asks ${listSome(hosts)}, which the budget's "hosts" does not allow`;
  const [, kind, group] = /^(bytes|requests|growth)\.(.*)$/.exec(metric) ?? [];
  const name = kind ? `${group} ${kind}` : metricOf(metric as MetricName).label;
  const format = (amount: number): string =>
    kind === 'requests'
      ? String(amount)
      : kind
        ? formatBytes(amount)
        : formatMetric(metric as MetricName, amount);
  if (value === null)
    return `${name} was not reported, so its budget of ${format(limit)} ${broken ? 'is not met' : 'was not checked'}`;
  // Rounding must not make the two look equal.
  const [shown, allowed] = format(value) === format(limit) ? [value, limit] : [format(value), format(limit)];
  return `${name}: ${shown} is over the budget of ${allowed}`;
}

/** What follows a page's result: "LCP +144 ms", "LCP about +144 ms by its probes" or "inferred from /a/". May be empty. */
export function describeLead(comparison: Comparison | null): string {
  const [name, change] = (comparison && leadMetric(comparison)) ?? [];
  const source = comparison?.inferredFrom;
  if (!name || !change) return source ? `inferred from ${source}` : '';
  return source
    ? describeEstimates([{ name, change }])
    : `${metricOf(name).label} ${formatChange(name, change.delta)}`;
}

interface NamedChange {
  name: MetricName;
  change: MetricComparison;
}

/** The metrics that have this result. */
export function changesWith(result: Result, comparison: Comparison | null): NamedChange[] {
  return metricNamesIn(comparison?.metrics).flatMap((name) => {
    const change = comparison?.metrics[name];
    return change?.result === result ? [{ name, change }] : [];
  });
}

/** "LCP about +300 ms by its probes; pairs confirmed the same change on /a/". `source` is the page that was paired. */
export function describeInference(changes: readonly NamedChange[], source: string): string {
  if (changes.length === 0) return `inferred from ${source}`;
  const isOpen = changes.some(({ change }) => change.result === 'inconclusive');
  return `${describeEstimates(changes)}; pairs ${isOpen ? 'could not decide' : 'confirmed'} the same change on ${source}`;
}

function describeEstimates(changes: readonly NamedChange[]): string {
  const estimates = changes.map(
    ({ name, change }) => `${metricOf(name).label} about ${formatChange(name, change.delta)}`,
  );
  return `${estimates.join(', ')} by its probes`;
}

/** What went wrong on a page of a finding, such as "LCP +144 ms (…)"; nothing for a page that broke. */
export function describeRegressions({ comparison }: PageReport): string[] {
  const regressed = changesWith('regressed', comparison);
  if (comparison?.inferredFrom) return [describeInference(regressed, comparison.inferredFrom)];
  // All metrics come from the same pairs, so their pages are named once.
  return regressed.map(({ name, change }, index) =>
    describeChange(name, change, index === 0 ? comparison?.pairedPages : undefined),
  );
}

export interface AffectedPages {
  pages: PageReport[];
  /** Such as "/a/, /b/, /c/ and 4 more". */
  paths: string;
  profile: string;
  changes: string[];
}

/** A finding's pages, the paired ones first. Those that share a profile and a result, as the pages of a shared cause do, are listed together. */
export function groupByChange(affected: readonly PageReport[]): AffectedPages[] {
  const groups = new Map<string, AffectedPages>();
  for (const page of affected.toSorted(byUrgency)) {
    const changes = describeRegressions(page);
    const key = [page.profile, ...changes].join('\n');
    const pages = [...(groups.get(key)?.pages ?? []), page];
    const paths = listSome(pages.map(placeOf), 3);
    groups.set(key, { pages, paths, profile: page.profile, changes });
  }
  return [...groups.values()];
}

/** `describe` gives the wording of its cause. */
export function describeFinding({ cause, creep, runs }: Finding, describe = describeCause): string {
  const what = cause ? describe(cause) : 'slower, for no cause that shows';
  if (!creep) return what;
  if (!runs) return `small changes added up: ${what}`;
  const from = runs.from === null ? 'a run that is no longer kept' : `run ${runs.from}`;
  return `small changes added up from ${from} to run ${runs.to}: ${what}`;
}

/** Every reason why a page fails or could not be measured. */
export function problemsOf(page: PageReport): string[] {
  const { comparison, budgets, error } = page;
  const [cause] = comparison?.causes ?? [];
  const regression = [describeRegressions(page).join(', '), cause && describeCause(cause)]
    .filter(Boolean)
    .join(': ');
  return [
    ...(comparison?.result === 'regressed' ? [regression] : []),
    ...budgets.filter(({ broken, level }) => broken && level === 'error').map(describeCheck),
    ...(error ? [error.message] : []),
  ];
}

/** Each distinct message once, after the pages that it is about. */
export function describeByMessage(
  pages: readonly PageReport[],
  messagesOf: (page: PageReport) => string[],
): string[] {
  const severalProfiles = new Set(pages.map(({ profile }) => profile)).size > 1;
  const places = new Map<string, Set<string>>();
  for (const page of pages) {
    const place = severalProfiles ? `${placeOf(page)} (${page.profile})` : placeOf(page);
    for (const message of messagesOf(page))
      places.set(message, (places.get(message) ?? new Set<string>()).add(place));
  }
  return [...places].map(([message, where]) => `${listSome([...where], 3)}: ${message}`);
}

/** "LCP -560 ms (-590 to -540 ms, 6 pairs)", and then why a fix is not to be made. */
export function describeEffect({ metrics, reason }: TriedFix): string {
  const changes = metricNamesIn(metrics).flatMap((name) =>
    metrics[name] ? describeChange(name, metrics[name]) : [],
  );
  return [changes.join(', '), reason].filter(Boolean).join(': ');
}
