import type { Notice } from '../runtime/errors.js';
import { metricNamesIn, type MetricName } from './metrics.js';

export type Result = 'regressed' | 'improved' | 'unchanged' | 'inconclusive';

export interface MetricComparison {
  result: Result;
  /** The median of the base. */
  base: number;
  /** The trimmed mean of the pairs' differences. With no pairs, the difference of the medians, or the change that was inferred. */
  delta: number;
  /** A confidence interval for the change, at the level `confidence`; null with no pairs. */
  low: number | null;
  high: number | null;
  confidence: number | null;
  pairs: number;
  /** Each pair's values, as [base, candidate]. */
  values: [number, number][];
  /** Its pairs ran side by side. Their values are then for comparing with each other, and are not those of timed loads. */
  sideBySide?: true | undefined;
  /** Only in older reports: the interval of the scripts that changed, where that decided TBT. */
  changedScripts?: { low: number; high: number } | undefined;
}

export const CAUSE_KINDS = [
  'failed-resource',
  'blocked-third-party',
  'no-paint',
  'emptied',
  'poor-new-page',
  'removed',
  'script-error',
  'redirect',
  'full-load',
  'lost-prefetch',
  'lost-caching',
  'added',
  'grew',
  'now-blocking',
  'changed',
  'new-origin',
  'lost-preconnect',
  'lower-priority',
  'lost-preload',
  'requested-later',
  'requested-earlier',
  'extra-round-trip',
  'lcp-element',
  'lcp-late',
  'shown-later',
  'lcp-part',
  'inp-part',
  'script',
  'style',
  'shift',
] as const;
export type CauseKind = (typeof CAUSE_KINDS)[number];

/** What a cause is about. `html` is the page's own document; `page` is the page as a whole, with nothing to name. */
export const CAUSE_SUBJECTS = ['html', 'inline-script', 'file', 'element', 'page'] as const;
export type CauseSubject = (typeof CAUSE_SUBJECTS)[number];

/** An npm package, or a path in the repository, and about how many bytes more of it are transferred. */
export interface ModuleGrowth {
  name: string;
  deltaBytes: number;
}

/** Where a function was written. `source` is a path in the repository, or in a package. */
export interface ScriptFunction {
  source: string;
  line: number;
  name: string | null;
  /** The npm package that it is in. */
  package?: string | undefined;
  /** How much longer the code of its package or source file runs. Absent in older reports. */
  deltaMs?: number | undefined;
}

/** A change that may explain a regression. A field that does not apply to its kind is null. */
export interface Cause {
  kind: CauseKind;
  subject: CauseSubject;
  /** null where no single file is to blame. */
  url: string | null;
  /** The selector of the element that shifted, or that became the LCP element. */
  element: string | null;
  /** The LCP element that it replaced: its image's URL and size, or else its selector. */
  previous: string | null;
  /** The transfer size of a file that was added, now blocks rendering, or became the LCP image. */
  sizeBytes: number | null;
  deltaBytes: number | null;
  /** How much longer a script runs or a part of LCP takes, or how much later or earlier a file is requested. */
  deltaMs: number | null;
  /** What the element's shifts add to CLS. */
  deltaScore: number | null;
  /** With source maps: what grew in a script or a stylesheet, the largest first. */
  modules?: ModuleGrowth[] | undefined;
  /** With source maps: the busiest function of each package and source file that takes longer, the largest rise first. */
  functions?: ScriptFunction[] | undefined;
  /** For display only: the wording may change. */
  text: string;
}

export function createCause({
  kind,
  subject,
  text,
  ...details
}: Pick<Cause, 'kind' | 'subject' | 'text'> & Partial<Cause>): Cause {
  return {
    kind,
    subject,
    url: null,
    element: null,
    previous: null,
    sizeBytes: null,
    deltaBytes: null,
    deltaMs: null,
    deltaScore: null,
    ...details,
    text,
  };
}

export interface Comparison {
  result: Result | 'new';
  /** `anchor`: small changes have added up since an earlier run than the baseline. */
  against: 'baseline' | 'anchor';
  metrics: Partial<Record<MetricName, MetricComparison>>;
  /** The possible causes of a regression, the likeliest first. */
  causes: Cause[];
  /** What a reader must know about how it was compared, or why it could not be. */
  caveat?: Notice;
  /** The page whose pairs this result was taken from. Absent where the page has its own. */
  inferredFrom?: string;
  /** The pages that the pairs were taken of, where that is not this page alone. */
  pairedPages?: string[];
}

export interface Culprit {
  commit: string;
  subject: string;
  author: string;
  /** The first few source files that it changed. */
  files: string[];
}

/** The place in the repository that most likely brought a cause. */
export interface SourceLine {
  /** From the top of the repository. */
  file: string;
  /** null for a file that is not text. */
  line: number | null;
}

/** One cause, and all the pages that it made slower. */
export interface Finding {
  /** The same for the same cause in another run. */
  key: string;
  /** The cause as found on the worst page; null if no change was detected. */
  cause: Cause | null;
  creep: boolean;
  /** For creep: the anchor's run, which is null if it is no longer kept, and the run that found it. */
  runs?: { from: number | null; to: number } | undefined;
  /** The worst first. A page that broke has no metric. Only a journey has a name. */
  pages: {
    path: string;
    profile: string;
    name?: string | undefined;
    metric: MetricName | null;
    delta: number | null;
  }[];
  culprit: Culprit | null;
  /** Where no single commit is known: the culprit is one of the `commits` after `good`, up to `bad`. */
  range: { good: string; bad: string; commits: number } | null;
  /** Absent where no changed file can be tied to the cause. */
  source?: SourceLine | undefined;
}

export function isNotComparable(comparison: Comparison | null): boolean {
  return comparison?.caveat?.code === 'not-comparable';
}

/** Whether the page's own pairs showed a regression. */
export function isConfirmed({ result, metrics }: Comparison): boolean {
  return result === 'regressed' && Object.values(metrics).some((change) => (change?.pairs ?? 0) > 0);
}

export const PROBE_MISSED: Notice = {
  code: 'probe-missed',
  message: 'A probe had cleared this change, and timed loads have now found it.',
};

export const NEW_PAGE: Comparison = { result: 'new', against: 'baseline', metrics: {}, causes: [] };

/** The metric that best represents a comparison's result. */
export function leadMetric({ metrics, result }: Comparison): [MetricName, MetricComparison] | undefined {
  if (result === 'unchanged') return undefined;
  // The table's order puts LCP before FCP, which often moves with it.
  return metricNamesIn(metrics).flatMap((name): [MetricName, MetricComparison][] =>
    metrics[name]?.result === result ? [[name, metrics[name]]] : [],
  )[0];
}

/** Whether a bisection could name its commit. Creep has no single one. */
export function isBisectable({ range, creep }: Finding): boolean {
  return range !== null && !creep;
}
