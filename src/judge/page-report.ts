import type { Budget } from '../config/schema/budget.js';
import type { Notice } from '../runtime/errors.js';
import type { PageReport } from '../model/report.js';
import { medianSample, type Sample } from '../model/sample.js';
import { describeCheck } from '../model/text/describe.js';
import { checkBudgets, isTimingCheck } from './budgets.js';
import { summarize, transferBytesOf } from './summarize.js';

export interface PageFacts extends Pick<
  PageReport,
  'path' | 'name' | 'from' | 'profile' | 'status' | 'comparison' | 'error'
> {
  /** The page's full address. */
  url?: string;
  samples: readonly Sample[];
  /** Its samples are a probe's, so only limits on sizes apply. */
  isUntimed?: boolean | undefined;
  /** The loads of its baseline, for their sizes. */
  baseSamples?: readonly Sample[] | undefined;
}

export function pageReport(
  { samples, baseSamples = [], ...page }: PageFacts,
  budgets: readonly Budget[],
): PageReport {
  const summary = summarize(samples);
  const baseBytes = transferBytesOf(baseSamples);
  const checks = samples.length > 0 ? checkBudgets(budgets, { ...page, baseBytes }, summary) : [];
  const applying = checks.filter((check) => !page.isUntimed || !isTimingCheck(check));
  const budgetWarnings = applying.flatMap((check): Notice[] => {
    const message = `${describeCheck(check)}.`;
    if (check.value === null && !check.broken) return [{ code: 'budget-unchecked', message }];
    return check.broken && check.level === 'warn' ? [{ code: 'budget', message }] : [];
  });
  const { path, name, from, profile, status, comparison, error } = page;
  const warnings = [
    ...(comparison?.caveat ? [comparison.caveat] : []),
    ...summary.warnings,
    ...budgetWarnings,
  ];
  const navigation = medianSample(samples, 'lcp')?.journey?.navigation ?? null;
  return {
    ...(name !== undefined && { name, from, navigation }),
    path,
    profile,
    status,
    ...summary,
    ...(baseBytes && { baseBytes: baseBytes.total }),
    budgets: applying,
    takenOn: samples[0]?.takenOn ?? null,
    comparison,
    warnings,
    error,
  };
}
