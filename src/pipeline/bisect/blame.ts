import type { Finding } from '../../model/comparison.js';
import { type Report, keyOf } from '../../model/report.js';
import type { GitHistory } from '../../source/history.js';
import type { Store } from '../../store/store.js';
import type { Baseline } from '../audit/baseline.js';
import type { Draft } from '../draft.js';
import { withSourceFiles } from './source-file.js';

export type Blame = Pick<Finding, 'culprit' | 'range'>;

/** Names the one commit among `commits`, which follow `good`, or else their range. */
export async function blameAmong(
  gitHistory: GitHistory,
  good: string,
  commits: readonly string[],
): Promise<Blame> {
  const bad = commits.at(-1);
  if (bad === undefined) return { culprit: null, range: null };
  if (commits.length === 1) return { culprit: await gitHistory.culprit(bad), range: null };
  return { culprit: null, range: { good, bad, commits: commits.length } };
}

/** Adds to each finding the commit or range that git history gives without loading a page, and to creep its runs. */
export async function blameFindings(
  store: Store,
  gitHistory: GitHistory,
  draft: Draft,
  baseline: Baseline | null,
): Promise<Finding[]> {
  const { report, records } = draft;
  const { commit, dirty } = report;
  const unblamed = report.findings.map((finding) => withRuns(store, draft, finding));
  // Changes that are not committed could equally be the cause.
  if (commit === null || dirty) return unblamed;
  const earlier = earlierFindings(store, report);

  const findings: Finding[] = [];
  for (const finding of unblamed) {
    const [page = ''] = finding.pages.map(keyOf);
    const record = records.get(page);
    const lastPassed = record?.judged?.since ?? baseline?.siteVersionOf(page).commit;
    const good = finding.creep ? record?.anchor?.commit : lastPassed;
    const commits = good ? await gitHistory.between(good, commit) : [];
    const known = earlier.find(
      ({ key, culprit }) => key === finding.key && commits.includes(culprit?.commit ?? ''),
    );
    const { culprit, range } = known ?? (await blameAmong(gitHistory, good ?? '', commits));
    findings.push({ ...finding, culprit, range });
  }
  return withSourceFiles(gitHistory, findings);
}

function withRuns({ measurements }: Store, { report, records }: Draft, finding: Finding): Finding {
  const [page = ''] = finding.pages.map(keyOf);
  const anchor = records.get(page)?.anchor;
  if (!finding.creep || !anchor || report.id === null) return finding;
  return { ...finding, runs: { from: measurements.runFinder(report)(anchor), to: report.id } };
}

function earlierFindings({ runs }: Store, { site, scope, branch, baseline }: Report): Finding[] {
  const last = runs.summary(runs.latest(site, { scope, branch, audited: true })?.id);
  return last && last.baseline?.commit === baseline?.commit ? last.findings : [];
}
