export interface MetricDefinition {
  label: string;
  title: string;
  unit: 'ms' | 'score';
  /** Up to this value a page counts as good; above `poor`, as poor. */
  good: number;
  poor: number;
  /** Only a page with steps has a value, so tables leave out the column if no page has one. */
  needsSteps: boolean;
  /** It has a column where space is short, as in a pull request's comment. */
  inSummary: boolean;
  /** The Lighthouse audit that measures the same thing, whose limits are imported as budgets. */
  lighthouseAudit: string | null;
}

/**
 * Every metric that is measured. Gauges, budgets, comparisons and reports all read this table.
 * A new metric needs an entry here and a collector in browser/sample/collectors.ts.
 */
export const METRICS = {
  lcp: {
    label: 'LCP',
    title: 'Largest Contentful Paint',
    unit: 'ms',
    good: 2500,
    poor: 4000,
    needsSteps: false,
    inSummary: true,
    lighthouseAudit: 'largest-contentful-paint',
  },
  fcp: {
    label: 'FCP',
    title: 'First Contentful Paint',
    unit: 'ms',
    good: 1800,
    poor: 3000,
    needsSteps: false,
    inSummary: true,
    lighthouseAudit: 'first-contentful-paint',
  },
  cls: {
    label: 'CLS',
    title: 'Cumulative Layout Shift',
    unit: 'score',
    good: 0.1,
    poor: 0.25,
    needsSteps: false,
    inSummary: true,
    lighthouseAudit: 'cumulative-layout-shift',
  },
  tbt: {
    label: 'TBT',
    title: 'Total Blocking Time',
    unit: 'ms',
    good: 200,
    poor: 600,
    needsSteps: false,
    inSummary: true,
    lighthouseAudit: 'total-blocking-time',
  },
  ttfb: {
    label: 'TTFB',
    title: 'Time to First Byte',
    unit: 'ms',
    good: 800,
    poor: 1800,
    needsSteps: false,
    inSummary: false,
    // `server-response-time` is not TTFB: Lighthouse leaves the network's latency out of it.
    lighthouseAudit: null,
  },
  inp: {
    label: 'INP',
    title: 'Interaction to Next Paint',
    unit: 'ms',
    good: 200,
    poor: 500,
    needsSteps: true,
    inSummary: false,
    lighthouseAudit: 'interaction-to-next-paint',
  },
} as const satisfies Record<string, MetricDefinition>;

/** A task blocks the main thread for as long as it runs past this: https://web.dev/articles/tbt */
export const LONG_TASK_MS = 50;

/** The metrics that are final once a page has made its largest paint. */
export const PAINT_METRICS: readonly MetricName[] = ['ttfb', 'fcp', 'lcp'];

export type VitalName = keyof typeof METRICS;
export const METRIC_NAMES = Object.keys(METRICS) as readonly VitalName[];

/** A page's own User Timing mark or measure, which the config names. */
export type UserTimingName = `user:${string}`;
export type MetricName = VitalName | UserTimingName;

/** A value for every vital, and for the page's user timings. */
export type ByMetric<T> = Record<VitalName, T> & { [name: UserTimingName]: T };

export function isUserTiming(name: string): name is UserTimingName {
  return name.startsWith('user:');
}

export function metricOf(name: MetricName): MetricDefinition {
  if (!isUserTiming(name)) return METRICS[name];
  const label = name.slice('user:'.length);
  // There is no standard of what is good, so it ranks as LCP does.
  return { ...METRICS.lcp, label, title: `User Timing "${label}"`, inSummary: false, lighthouseAudit: null };
}

/** The vitals, and then the user timings that any of these records has. */
export function metricNamesIn(...records: (object | undefined)[]): MetricName[] {
  return [
    ...METRIC_NAMES,
    ...new Set(records.flatMap((record) => Object.keys(record ?? {}).filter(isUserTiming))),
  ];
}

export function byMetric<T>(names: readonly MetricName[], valueOf: (name: MetricName) => T): ByMetric<T> {
  return recordOf(names, valueOf);
}

export const RESOURCE_TYPES = [
  'document',
  'stylesheet',
  'script',
  'image',
  'font',
  'media',
  'other',
] as const;
export type ResourceType = (typeof RESOURCE_TYPES)[number];

/** The groups that bytes and requests are totalled by. `third-party` overlaps the types. */
export const RESOURCE_GROUPS = ['total', ...RESOURCE_TYPES, 'third-party'] as const;
export type ResourceGroup = (typeof RESOURCE_GROUPS)[number];

/** The subparts of LCP in chronological order. They add up to LCP. */
export const LCP_PARTS = {
  firstByte: 'first byte',
  loadDelay: 'load delay',
  loadDuration: 'load duration',
  renderDelay: 'render delay',
} as const;
export type LcpPart = keyof typeof LCP_PARTS;
export const LCP_PART_NAMES = Object.keys(LCP_PARTS) as readonly LcpPart[];

/** The subparts of INP in chronological order. They add up to INP: https://web.dev/articles/optimize-inp */
export const INP_PARTS = {
  inputDelay: 'input delay',
  processingDuration: 'processing duration',
  presentationDelay: 'presentation delay',
} as const;
export type InpPart = keyof typeof INP_PARTS;
export const INP_PART_NAMES = Object.keys(INP_PARTS) as readonly InpPart[];

export function recordOf<K extends string, V>(keys: readonly K[], valueOf: (key: K) => V): Record<K, V> {
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)])) as Record<K, V>;
}

/** Rounds to the precision that the browser can measure. */
export function roundMetric(name: MetricName, value: number): number {
  // Adding zero turns -0 into 0.
  return (metricOf(name).unit === 'ms' ? Math.round(value) : Math.round(value * 10_000) / 10_000) + 0;
}
