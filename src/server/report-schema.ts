import { z } from 'zod';
import { type Advice, FIX_KINDS, FIX_RESULTS } from '../model/advice.js';
import {
  CAUSE_KINDS,
  CAUSE_SUBJECTS,
  type Cause,
  type Comparison,
  type Finding,
} from '../model/comparison.js';
import type { Growth } from '../model/growth.js';
import { HOSTING_SERVICES } from '../model/hosting.js';
import {
  INP_PART_NAMES,
  LCP_PART_NAMES,
  METRIC_NAMES,
  recordOf,
  RESOURCE_GROUPS,
  RESOURCE_TYPES,
  type ByMetric,
} from '../model/metrics.js';
import type { PageReport, Report } from '../model/report.js';
import type { LargestPaint } from '../model/sample.js';
import { OUTPUT_TYPES } from '../model/snapshot.js';

// The types in model/ say what each field means. `satisfies` keeps these schemas in step with them.

const [text, number] = [z.string(), z.number()];
const [maybeText, maybeNumber] = [text.nullable(), number.nullable()];
const notice = z.object({ code: text, message: text, items: z.array(text).optional() });
const result = z.enum(['regressed', 'improved', 'unchanged', 'inconclusive']);
export const byGroup = z.record(z.enum(RESOURCE_GROUPS), number).nullable();

const userTiming = z.templateLiteral(['user:', text]);
export const metricName = z.union([z.enum(METRIC_NAMES), userTiming]);

/** Every vital, and any user timings. */
export function byMetric<T extends z.ZodType>(value: T): z.ZodType<ByMetric<z.output<T>>> {
  return z.object(recordOf(METRIC_NAMES, () => value)).catchall(value) as z.ZodType as z.ZodType<
    ByMetric<z.output<T>>
  >;
}

export const verdict = z.enum(['pass', 'fail', 'error']);
export const largestPaint = z.object({
  element: text,
  url: maybeText,
  lazy: z.boolean(),
  parts: z.record(z.enum(LCP_PART_NAMES), number),
}) satisfies z.ZodType<LargestPaint>;

const modules = z.array(z.object({ name: text, deltaBytes: number })).optional();

const cause = z.object({
  kind: z.enum(CAUSE_KINDS),
  subject: z.enum(CAUSE_SUBJECTS),
  url: maybeText,
  element: maybeText,
  previous: maybeText,
  sizeBytes: maybeNumber,
  deltaBytes: maybeNumber,
  deltaMs: maybeNumber,
  deltaScore: maybeNumber,
  modules,
  functions: z
    .array(
      z.object({
        source: text,
        line: number,
        name: maybeText,
        package: text.optional(),
        deltaMs: number.optional(),
      }),
    )
    .optional(),
  text,
}) satisfies z.ZodType<Cause>;

const comparison = z.object({
  result: z.enum([...result.options, 'new']),
  against: z.enum(['baseline', 'anchor']),
  metrics: z.partialRecord(
    metricName,
    z.object({
      result,
      base: number,
      delta: number,
      low: maybeNumber,
      high: maybeNumber,
      confidence: maybeNumber,
      pairs: number,
      values: z.array(z.tuple([number, number])),
      sideBySide: z.literal(true).optional(),
      changedScripts: z.object({ low: number, high: number }).optional(),
    }),
  ),
  causes: z.array(cause),
  caveat: notice.optional(),
  inferredFrom: text.optional(),
  pairedPages: z.array(text).optional(),
}) satisfies z.ZodType<Comparison>;

const finding = z.object({
  key: text,
  cause: cause.nullable(),
  creep: z.boolean(),
  runs: z.object({ from: maybeNumber, to: number }).optional(),
  pages: z.array(
    z.object({
      path: text,
      profile: text,
      name: text.optional(),
      metric: metricName.nullable(),
      delta: maybeNumber,
    }),
  ),
  culprit: z.object({ commit: text, subject: text, author: text, files: z.array(text) }).nullable(),
  range: z.object({ good: text, bad: text, commits: number }).nullable(),
  source: z.object({ file: text, line: maybeNumber }).optional(),
}) satisfies z.ZodType<Finding>;

const growth = z.object({
  type: z.enum(RESOURCE_TYPES),
  url: maybeText,
  modules,
  pages: z.array(z.object({ path: text, profile: text, baseBytes: number, deltaBytes: number })),
  waitingPages: number.optional(),
}) satisfies z.ZodType<Growth>;

const triedFix = z.object({
  kind: z.enum(FIX_KINDS),
  page: text,
  profile: text,
  url: maybeText,
  text,
  result: z.enum(FIX_RESULTS),
  reason: text.optional(),
  metrics: z.partialRecord(metricName, z.object({ delta: number, low: number, high: number, pairs: number })),
});
const advice = z.object({
  version: z.literal(1),
  fixes: z.array(triedFix),
  combined: z.array(triedFix),
  pages: z.array(z.object({ path: text, profile: text, error: notice.nullable() })),
  warnings: z.array(notice),
}) satisfies z.ZodType<Advice>;

const recordedLoad = z.object({
  frames: z.array(maybeText),
  fcpFrame: number.optional(),
  lcpFrame: number.optional(),
  trace: text,
  har: text,
});

const navigation = z.enum(['soft', 'hard']).nullable();

export const pageReport = z.object({
  name: text.optional(),
  from: text.optional(),
  navigation: navigation.optional(),
  path: text,
  profile: text,
  throttling: z.enum(['connection', 'none', 'request']).optional(),
  status: z.enum(['measured', 'reused', 'error']),
  reusedBecause: z.enum(['identical', 'equivalent']).optional(),
  notProbedBecause: text.optional(),
  timedAt: z.iso.datetime().optional(),
  metrics: byMetric(z.object({ median: number, samples: z.array(number) }).nullable()),
  lcp: largestPaint.nullable(),
  inp: z
    .object({
      element: text,
      type: z.enum(['pointer', 'keyboard']),
      parts: z.record(z.enum(INP_PART_NAMES), number),
      script: z.object({ url: text, ms: number }).nullable(),
    })
    .optional(),
  scrollShifts: z
    .object({ score: number, elements: z.array(z.object({ element: text, score: number })) })
    .optional(),
  transferBytes: byGroup,
  baseBytes: number.optional(),
  requests: byGroup,
  hosts: z.array(text).optional(),
  budgets: z.array(
    z.object({
      metric: text,
      limit: number,
      value: maybeNumber,
      level: z.enum(['error', 'warn']),
      broken: z.boolean(),
      hosts: z.array(text).optional(),
    }),
  ),
  takenOn: z
    .object({ machine: text, browser: text, cpuSpeed: number.optional(), cpuSlowdown: number.optional() })
    .nullable(),
  comparison: comparison.nullable(),
  warnings: z.array(notice),
  error: notice.nullable(),
  evidence: z
    .object({
      screenshot: maybeText,
      html: maybeText,
      console: z.array(text),
      failedRequests: z.array(z.object({ url: text, reason: text })),
    })
    .optional(),
  filmstrip: z.object({ stepMs: number, base: recordedLoad.nullable(), candidate: recordedLoad }).optional(),
  advice: advice.optional(),
  scripts: z
    .array(
      z.object({
        name: text,
        isFile: z.boolean(),
        bytes: number,
        baseBytes: maybeNumber,
        unusedShare: maybeNumber,
      }),
    )
    .optional(),
  extra: z.literal(true).optional(),
}) satisfies z.ZodType<PageReport>;

export const stage = z.enum(['source', 'install', 'build', 'snapshot', 'audit']);

export const report = z.object({
  version: z.literal(1),
  id: maybeNumber,
  site: text,
  verdict,
  trigger: text,
  commit: maybeText,
  subject: maybeText,
  branch: maybeText,
  pullRequest: z.object({ number, head: text }).optional(),
  dirty: z.boolean(),
  scope: z.enum(['main', 'partial', 'preview']),
  baseline: z.object({ runId: maybeNumber, commit: maybeText }).nullable(),
  accepted: z.boolean(),
  startedAt: z.iso.datetime(),
  finishedAt: z.iso.datetime(),
  url: maybeText,
  hosting: z.enum(HOSTING_SERVICES).nullish(),
  browser: maybeText,
  build: z
    .object({
      status: z.enum(['success', 'failure']),
      durationMs: number,
      installMs: maybeNumber,
      cpuMs: number.optional(),
      peakMemoryBytes: number.nullish(),
      logTail: z.array(text),
    })
    .nullable(),
  snapshot: z
    .object({
      id: text,
      files: number,
      bytes: number,
      bytesByType: z.record(z.enum(OUTPUT_TYPES), number).optional(),
    })
    .nullable(),
  timings: z.partialRecord(stage, number),
  loads: number,
  probes: number,
  coverage: z.object({ identical: number, probed: number, paired: number, unchecked: number }).optional(),
  discovery: z
    .object({
      from: z.enum(['sitemap', 'files']),
      found: number,
      waiting: number.optional(),
      templates: maybeNumber,
      leftOut: z.record(z.enum(['excluded', 'redirects', 'notPages', 'missing', 'notSampled']), number),
      links: z
        .object({ paths: z.array(text), stoppedBy: z.enum(['pages', 'time']).nullable(), basis: maybeText })
        .optional(),
    })
    .nullable(),
  pages: z.array(pageReport),
  journeys: z.array(pageReport.extend({ name: text, from: text, navigation })).optional(),
  findings: z.array(finding),
  growth: z.array(growth).optional(),
  sizeChanges: z.array(z.object({ file: text, baseBytes: number, bytes: number, modules })).optional(),
  thirdParties: z
    .array(
      z.object({
        host: text,
        change: z.enum(['added', 'removed']),
        renderBlocking: z.boolean(),
        pages: z.array(text),
      }),
    )
    .optional(),
  removedPages: z.array(text),
  warnings: z.array(notice),
  error: notice.nullable(),
}) satisfies z.ZodType<Report>;
