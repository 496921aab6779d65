import { z } from 'zod';
import { PAGE_REQUEST_KINDS } from '../daemon/page-requests.js';
import type { OtherBuild, Side } from '../model/detail.js';
import { METRIC_NAMES, RESOURCE_TYPES } from '../model/metrics.js';
import { RATINGS, type SiteVital } from '../model/rating.js';
import { OUTCOMES } from '../model/report.js';
import type { HistoryPoint, RunSummary } from '../store/runs.js';
import {
  byGroup,
  byMetric,
  largestPaint,
  metricName,
  pageReport,
  report,
  stage,
  verdict,
} from './report-schema.js';

const [text, number, flag] = [z.string(), z.number(), z.boolean()];

export const runId = z.object({ id: number });

const runResult = z.enum([...verdict.options, 'inconclusive']);

export const runSummary = report.omit({ pages: true, journeys: true }).extend({
  headline: text,
  pageCount: number,
  result: runResult,
  standing: verdict,
  slowestLcp: number.nullable(),
}) satisfies z.ZodType<RunSummary>;

export const activeRun = z.object({
  id: number,
  site: text,
  state: text,
  trigger: text,
  queuedAt: z.iso.datetime(),
  progress: z
    .object({ stage, done: number.optional(), total: number.optional(), label: text.optional() })
    .nullable(),
});
export type ActiveRun = z.output<typeof activeRun>;

export const runSoFar = activeRun.extend({
  timedPages: z.array(z.object({ path: text, profile: text, metrics: z.record(text, number.optional()) })),
});
export type RunSoFar = z.output<typeof runSoFar>;

const siteVital = z.object({
  name: z.enum(METRIC_NAMES),
  worst: z.object({ path: text, profile: text, value: number }),
  pages: z.record(z.enum(RATINGS), number),
}) satisfies z.ZodType<SiteVital>;

const otherBuild = z.object({
  snapshotId: text,
  runId: number.nullable(),
  commit: text.nullable(),
}) satisfies z.ZodType<OtherBuild>;

export const siteOverview = z.object({
  name: text,
  source: z.enum(['git', 'folder', 'url']),
  /** With a hash appended, it is the address of that commit at the git host. */
  commitUrlPrefix: text.nullable(),
  reachable: flag.nullable(),
  baselineRun: number.nullable(),
  lastRun: runSummary.nullable(),
  /** The main branch's last run that has pages. `thumbnail` is the hash of a screenshot, which may be of an older build. */
  lastAudit: z
    .object({
      id: number,
      thumbnail: text.nullable(),
      thumbnailFrom: otherBuild.nullable(),
      vitals: z.array(siteVital),
    })
    .nullable(),
  active: z.array(activeRun),
  trend: z.array(z.object({ id: number, verdict, slowestLcp: number.nullable() })),
});
export type SiteOverview = z.output<typeof siteOverview>;

const historyPoint = z.object({
  id: number,
  commit: text.nullable(),
  subject: text.nullable(),
  finishedAt: z.iso.datetime(),
  verdict,
  buildMs: number.nullable(),
  buildCpuMs: number.nullable(),
  buildMemoryBytes: number.nullable(),
  outputBytes: number.nullable(),
  slowestLcp: number.nullable(),
  page: z
    .object({
      outcome: z.enum(OUTCOMES),
      transferBytes: byGroup,
      metrics: z.partialRecord(
        metricName,
        z.object({ median: number, low: number, high: number, budget: number.nullable(), regressed: flag }),
      ),
    })
    .nullable(),
}) satisfies z.ZodType<HistoryPoint>;

export const history = z.object({
  page: z.object({ path: text, profile: text, name: text.optional() }).nullable(),
  runs: z.array(historyPoint),
});
export type History = z.output<typeof history>;

const side = z.object({
  commit: text.nullable(),
  filesFrom: otherBuild.nullable(),
  timingsFrom: otherBuild.nullable(),
  samples: byMetric(z.array(number)),
  lcp: largestPaint.nullable(),
  resources: z.array(
    z.object({
      url: text,
      type: z.enum(RESOURCE_TYPES),
      thirdParty: flag,
      status: number.nullable(),
      outcome: z.enum(['ok', 'blocked', 'failed', 'unfinished']),
      transferBytes: number,
      startMs: number,
      endMs: number.nullable(),
      renderBlocking: flag,
      failsIntegrity: z.literal(true).optional(),
      servedInstead: text.optional(),
      hint: z.enum(['preload', 'prefetch']).optional(),
      byScript: flag,
      urgency: number.optional(),
      connectMs: number.optional(),
      late: z.enum(['prefetch', 'data']).optional(),
      cacheControl: text.optional(),
      repeat: z.enum(['revalidated', 'downloaded']).optional(),
      isAhead: z.literal(true).optional(),
      hash: text.nullable(),
    }),
  ),
  screenshot: z
    .object({ hash: text, lcpBox: z.tuple([number, number, number, number]).nullable() })
    .nullable(),
}) satisfies z.ZodType<Side>;

export const pageOfRun = z.object({
  site: text,
  page: pageReport,
  base: side.nullable(),
  candidate: side.nullable(),
  /** The extra work that was asked for, and has not succeeded yet. */
  requests: z.array(
    z.object({
      kind: z.enum(PAGE_REQUEST_KINDS),
      state: z.enum(['queued', 'running', 'error']),
      label: text.nullable(),
    }),
  ),
});
export type PageOfRun = z.output<typeof pageOfRun>;

export const runLinks = z.object({
  previous: number.nullable(),
  next: number.nullable(),
  commitUrlPrefix: text.nullable(),
});
export type RunLinks = z.output<typeof runLinks>;

export const commitVerdict = z.object({
  id: number,
  commit: text,
  verdict,
  result: runResult,
  headline: text,
  coverage: report.shape.coverage,
});

export const fleetState = z.object({
  isFleet: flag,
  workers: z.array(z.object({ name: text, browser: text, site: text.nullable() })),
  waiting: number,
});
export type FleetState = z.output<typeof fleetState>;

export const session = z.object({ hasToken: flag, canWrite: flag });
export type Session = z.output<typeof session>;
