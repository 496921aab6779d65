import { toNotice } from '../../runtime/errors.js';
import type { Baseline } from '../audit/baseline.js';
import { blameAmong, blameFindings } from '../bisect/blame.js';
import { withSourceFiles } from '../bisect/source-file.js';
import type { Draft } from '../draft.js';
import type { Sources } from './ci-history.js';
import type { Change } from './find-change.js';

/** Blames the commits that the baseline lacks. A pull request's temporary merge is never one of them. */
export async function blameChange(
  { store, repository: { clone, history } }: Sources,
  { head, base, isMain }: Change,
  baseline: Baseline | null,
  draft: Draft,
): Promise<void> {
  const { report } = draft;
  try {
    const commit = await clone.fetchCommit(head);
    const fork = commit && base !== null ? await clone.mergeBase(base, head) : null;
    report.subject = commit?.subject ?? report.subject;
    const compared = baseline?.siteVersion.commit;
    if (base === null || !compared) return;
    // An accepted commit comes after the base, and the nearest commit that builds comes before it.
    const isOlder = await history.contains(base, compared);
    if (isMain && isOlder) report.findings = await blameFindings(store, history, draft, baseline);
    else if (fork !== null) {
      const unbuilt = isOlder ? await history.between(compared, base) : [];
      const uncompared = new Set(await history.between(compared, head));
      const own = (await history.between(fork, head)).filter((sha) => uncompared.has(sha));
      const blamed = await blameAmong(history, compared === base ? fork : compared, [...unbuilt, ...own]);
      report.findings = await withSourceFiles(
        history,
        report.findings.map((finding) => ({ ...finding, ...blamed })),
      );
    }
  } catch (error) {
    // The verdict stands even if the commits in between cannot be fetched.
    report.warnings.push(toNotice(error, 'shallow-clone'));
  }
}
