import type { Notice } from '../runtime/errors.js';
import type { Advice } from './advice.js';
import type { Comparison, Finding } from './comparison.js';
import type { Filmstrip } from './filmstrip.js';
import type { Growth, SizeChange } from './growth.js';
import type { Hosting } from './hosting.js';
import { metricNamesIn, metricOf, type ByMetric, type MetricName, type ResourceGroup } from './metrics.js';
import type { Interaction, LargestPaint, Navigation, Origin, ScrollShifts } from './sample.js';
import type { ScriptPart } from './script-parts.js';
import type { OutputType } from './snapshot.js';

export type Verdict = 'pass' | 'fail' | 'error';

export const EXIT_CODES = { pass: 0, fail: 1, usage: 2, error: 3 } as const;

export type Stage = 'source' | 'install' | 'build' | 'snapshot' | 'audit';

/** The one value that every output is rendered from. Times are in ms. */
export interface Report {
  version: 1;
  /** null for a run that is not recorded. */
  id: number | null;
  site: string;
  verdict: Verdict;
  trigger: string;
  commit: string | null;
  subject: string | null;
  branch: string | null;
  /** The pull request of the CI job that made the run, and its head commit, which gets the status. */
  pullRequest?: { number: number; head: string } | undefined;
  /** The folder held changes that were not committed. */
  dirty: boolean;
  /** `partial`: only some pages or profiles. `preview`: not on the main branch. Neither feeds the gauges. */
  scope: 'main' | 'partial' | 'preview';
  /** What the pages were compared with. */
  baseline: { runId: number | null; commit: string | null } | null;
  /** Its regressions were accepted: by hand, or in its pull request. */
  accepted: boolean;
  startedAt: string;
  finishedAt: string;
  /** The address that the site was served at. */
  url: string | null;
  /** The hosting service whose rules applied. Absent in format 1, and if no page was chosen. */
  hosting?: Hosting | null | undefined;
  browser: string | null;
  build: BuildReport | null;
  snapshot: {
    id: string;
    files: number;
    bytes: number;
    bytesByType?: Record<OutputType, number> | undefined;
  } | null;
  timings: Partial<Record<Stage, number>>;
  loads: number;
  /** How many of the loads were probes. */
  probes: number;
  /** null where the config lists the pages. */
  discovery: Discovery | null;
  /** Absent where nothing was compared. */
  coverage?: Coverage | undefined;
  pages: PageReport[];
  /** Absent where `journeys` is empty. */
  journeys?: JourneyReport[] | undefined;
  findings: Finding[];
  /** The largest first. Absent before format 3, and if no page was chosen. */
  growth?: Growth[] | undefined;
  /** The files that grew or shrank most since the baseline, loaded or not. Absent unless two builds were compared. */
  sizeChanges?: SizeChange[] | undefined;
  /** Absent where nothing was compared. */
  thirdParties?: ThirdPartyChange[] | undefined;
  /** The baseline's discovered pages that no longer exist. */
  removedPages: string[];
  warnings: Notice[];
  /** Why the run ended before its pages were judged. */
  error: Notice | null;
}

/**
 * How each of the build's pages was checked against its baseline, counted once for each of its profiles. `identical`: by a
 * proof. `probed`: by its own probes. `paired`: by its own timed loads. `unchecked`: not at all, and its baseline stays.
 */
export type Coverage = Record<'identical' | 'probed' | 'paired' | 'unchecked', number>;

export interface Discovery {
  from: 'sitemap' | 'files';
  /** The pages that could have been audited. */
  found: number;
  /** Those outside the sample that are unchecked. Absent in reports of format 1. */
  waiting?: number;
  /** The groups that a large site's sample is spread over; null if all pages are audited. */
  templates: number | null;
  leftOut: Record<'excluded' | 'redirects' | 'notPages' | 'missing' | 'notSampled', number>;
  /** Absent where no links were followed. */
  links?: FollowedLinks | undefined;
}

export interface FollowedLinks {
  /** The pages that only links led to. */
  paths: string[];
  /** The limit that left links unfollowed. */
  stoppedBy: 'pages' | 'time' | null;
  /** The hash of the build and the settings. A run with the same need not search again. null for a live site. */
  basis: string | null;
}

/** Another host that pages have begun or ceased to ask. */
export interface ThirdPartyChange {
  host: string;
  change: 'added' | 'removed';
  renderBlocking: boolean;
  /** Their paths. */
  pages: string[];
}

/** What is kept of a page that failed. */
export interface Evidence {
  /** Hashes of files in the evidence folder. */
  screenshot: string | null;
  html: string | null;
  console: string[];
  failedRequests: { url: string; reason: string }[];
}

export interface BuildReport {
  status: 'success' | 'failure';
  /** The duration of the build command alone. */
  durationMs: number;
  /** null if no install was needed. */
  installMs: number | null;
  /** Of the build command and all that it started. Absent where the system does not tell, and in format 1. */
  cpuMs?: number | undefined;
  peakMemoryBytes?: number | null | undefined;
  /** The end of the log, when the build failed. */
  logTail: string[];
}

export interface MetricSummary {
  median: number;
  samples: number[];
}

export interface BudgetCheck {
  /** A metric's name, `bytes.<type>`, `requests.<type>`, `growth.<type>` or `hosts`. */
  metric: string;
  limit: number;
  /** null if the browser did not report it. */
  value: number | null;
  level: 'error' | 'warn';
  broken: boolean;
  /** For `hosts`: those that are not allowed. `value` is their number. */
  hosts?: string[] | undefined;
}

/** What a journey has besides a page's fields. Its `path` is that of its second page. */
interface JourneyFields {
  name: string;
  from: string;
  /** null if it could not be made. */
  navigation: Navigation | null;
}

export type JourneyReport = PageReport & JourneyFields;

export interface PageReport extends Partial<JourneyFields> {
  path: string;
  profile: string;
  /** The kind of network that its numbers are of. Only stored runs have `request`. Absent if it has no numbers. */
  throttling?: 'connection' | 'none' | 'request' | undefined;
  status: 'measured' | 'reused' | 'error';
  /** Why a reused page has stored timings: it has the same files, or its probe does the same work. */
  reusedBecause?: 'identical' | 'equivalent' | undefined;
  /** For a changed page: why probes could not compare it with its baseline, as a clause. */
  notProbedBecause?: string | undefined;
  /** For a reused page: when its timings were taken. */
  timedAt?: string | undefined;
  metrics: ByMetric<MetricSummary | null>;
  lcp: LargestPaint | null;
  /** The interaction that gave the median INP. */
  inp?: Interaction | undefined;
  /** For a page with a scroll step: those of its median load. */
  scrollShifts?: ScrollShifts | undefined;
  transferBytes: Record<ResourceGroup, number> | null;
  /** The total of its baseline, where that is known. */
  baseBytes?: number | undefined;
  requests: Record<ResourceGroup, number> | null;
  /** The other hosts that it asks. Absent if there are none. */
  hosts?: string[] | undefined;
  budgets: BudgetCheck[];
  takenOn: Origin | null;
  /** null without a baseline. */
  comparison: Comparison | null;
  warnings: Notice[];
  error: Notice | null;
  evidence?: Evidence;
  /** These three are added after the verdict, from extra loads. */
  filmstrip?: Filmstrip | undefined;
  advice?: Advice | undefined;
  scripts?: ScriptPart[] | undefined;
  /** It is outside a large site's sample, and was audited because it changed. */
  extra?: true;
}

export function isJourney(page: PageReport): page is JourneyReport {
  return page.name !== undefined;
}

/** All that a run has judged. */
export function pagesAndJourneys({ pages, journeys = [] }: Pick<Report, 'pages' | 'journeys'>): PageReport[] {
  return [...pages, ...journeys];
}

/** A report in which each page and each journey is replaced. */
export function withEachPage(report: Report, change: <P extends PageReport>(page: P) => P): Report {
  return {
    ...report,
    pages: report.pages.map(change),
    ...(report.journeys && { journeys: report.journeys.map(change) }),
  };
}

export function breaksBudget({ budgets }: Pick<PageReport, 'budgets'>): boolean {
  return budgets.some(({ broken, level }) => broken && level === 'error');
}

/** A failure that was found outranks a page that could not be measured. */
export function verdictOf(
  pages: readonly PageReport[],
  error: Notice | null,
  inconclusive: 'pass' | 'fail' = 'pass',
): Verdict {
  const failing = inconclusive === 'fail' ? ['regressed', 'inconclusive'] : ['regressed'];
  if (pages.some((page) => breaksBudget(page) || failing.includes(page.comparison?.result ?? '')))
    return 'fail';
  return error || pages.some((page) => page.error) ? 'error' : 'pass';
}

/** A page without what it was compared with. Limits on growth start again from an accepted version. */
export function asAccepted(page: PageReport): PageReport {
  return { ...page, comparison: null, budgets: page.budgets.filter((check) => !isGrowthCheck(check)) };
}

export function isGrowthCheck({ metric }: BudgetCheck): boolean {
  return metric.startsWith('growth.');
}

/** The verdict as it stands once a run's regressions are accepted. */
export function standingVerdict(report: Report): Verdict {
  return report.accepted ? verdictOf(pagesAndJourneys(report).map(asAccepted), report.error) : report.verdict;
}

/** From the most urgent to the least. */
export const OUTCOMES = [
  'regressed',
  'over budget',
  'error',
  'inconclusive',
  'improved',
  'new',
  'unchanged',
  'passed',
] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** A page's result in a word. */
export function outcomeOf(page: PageReport): Outcome {
  const result = page.comparison?.result;
  if (page.error) return 'error';
  return result !== 'regressed' && breaksBudget(page) ? 'over budget' : (result ?? 'passed');
}

/** Of pages with one outcome, those whose result is inferred come last, since they may have no timings. */
export function byUrgency(a: PageReport, b: PageReport): number {
  const isInferred = ({ comparison }: PageReport): number => Number(comparison?.inferredFrom !== undefined);
  return OUTCOMES.indexOf(outcomeOf(a)) - OUTCOMES.indexOf(outcomeOf(b)) || isInferred(a) - isInferred(b);
}

/** The metrics that a table of pages has columns for. */
export function metricsShown(pages: readonly PageReport[]): MetricName[] {
  return metricNamesIn(...pages.map(({ metrics }) => metrics)).filter(
    (name) => !metricOf(name).needsSteps || pages.some(({ metrics }) => metrics[name]),
  );
}

export function pagesOf(finding: Finding, report: Pick<Report, 'pages' | 'journeys'>): PageReport[] {
  const byKey = new Map(pagesAndJourneys(report).map((page) => [keyOf(page), page]));
  return finding.pages.flatMap((page) => byKey.get(keyOf(page)) ?? []);
}

/** What tells a page, or a journey, from the others of a run. */
export interface PageId {
  path: string;
  profile: string;
  /** Only a journey has one. */
  name?: string | undefined;
}

/** A page's path, or a journey's name. */
export function placeOf({ path, name }: Pick<PageId, 'path' | 'name'>): string {
  return name ?? path;
}

/** The unique key of a page or a journey under a profile. A profile's name contains no space, and a path starts with a slash. */
export function keyOf({
  path,
  profile,
  name,
}: Omit<PageId, 'profile'> & { profile: string | { name: string } }): string {
  return `${typeof profile === 'string' ? profile : profile.name} ${name === undefined ? path : `journey ${name}`}`;
}

/** A journey's key does not hold its path. */
export function idOfKey(key: string): PageId {
  const [, profile = '', name, path = ''] = /^(\S+) (?:journey (.*)|(.*))$/s.exec(key) ?? [];
  return { path, profile, name };
}

/** A budget is about one build, and does not hold a baseline back. Only a limit on growth is about two. */
export function holdsBaselineBack(page: PageReport): boolean {
  return (
    Boolean(page.error) || mayBeSlower(page) || breaksBudget({ budgets: page.budgets.filter(isGrowthCheck) })
  );
}

export function mayBeSlower({ comparison }: PageReport): boolean {
  return comparison?.result === 'regressed' || comparison?.result === 'inconclusive';
}
