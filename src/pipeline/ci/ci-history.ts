import { Failure, toNotice } from '../../runtime/errors.js';
import type { Report } from '../../model/report.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Store } from '../../store/store.js';
import { baselineAt, NO_HISTORY, type RunHistory } from '../audit/baseline.js';
import { storedHistory } from '../audit/load-history.js';
import { BASE_BUILD_FAILED, nearestBuild } from '../revision/nearest-build.js';
import type { RunContext } from '../run-context.js';
import type { Acceptance } from './acceptance.js';
import { acceptedBuild } from './accepted-build.js';
import type { Change, ClonedRepository } from './find-change.js';

export interface Sources {
  store: Store;
  repository: ClonedRepository;
  acceptance: Acceptance;
}

/** What a CI job compares with: the baseline of a kept data folder where that applies, else the base's build. */
export async function loadCiHistory(
  context: RunContext,
  sources: Sources,
  { base, built, isMain }: Change,
  report: Report,
): Promise<RunHistory> {
  const { store, repository, acceptance } = sources;
  const withoutSite = (reason: string): RunHistory => {
    const message = `${reason} Nothing was compared, and only budgets were checked.`;
    report.warnings.push({ code: 'no-base', message });
    return NO_HISTORY;
  };
  if (base === null) return withoutSite("This is the repository's first commit.");
  const stored = storedHistory(store, report);
  const kept = stored.baseline?.siteVersion.commit;
  if (kept === base) return stored;
  try {
    let siteVersion: SiteVersion | null;
    // The main branch goes on failing against an older baseline, or against the last build that was accepted since.
    // Any other branch must not fail for what the main one did.
    if (isMain && kept && (await isAncestor(repository, kept, base))) {
      const accepted = await acceptance.ofCommits(kept, base, true);
      if (accepted.length === 0) return stored;
      siteVersion = await acceptedBuild(context, sources, accepted, { base: kept, head: built.sha });
    } else siteVersion = await nearestBuild(context, store, repository, { base, head: built.sha });
    return siteVersion
      ? historyAt(siteVersion)
      : withoutSite(`The base, ${base.slice(0, 7)}, has no site yet.`);
  } catch (error) {
    if (!(error instanceof Failure && error.code === BASE_BUILD_FAILED)) throw error;
    // Budgets are still checked.
    report.warnings.push(toNotice(error, BASE_BUILD_FAILED));
    return NO_HISTORY;
  }
}

export function historyAt(siteVersion: SiteVersion): RunHistory {
  return { ...NO_HISTORY, baseline: baselineAt(siteVersion) };
}

async function isAncestor({ clone }: ClonedRepository, older: string, newer: string): Promise<boolean> {
  return (await clone.fetchCommit(older)) !== null && (await clone.mergeBase(older, newer)) === older;
}
