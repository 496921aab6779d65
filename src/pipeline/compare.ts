import type { Site } from '../config/site.js';
import { Failure, UsageError } from '../errors.js';
import type { Edition } from '../model/site-version.js';
import { servedAs } from '../pages/served-as.js';
import { History } from '../source/history.js';
import { auditPages } from './audit/audit.js';
import { baselineAt, NO_MEMORY } from './audit/baseline.js';
import { bisect, type Step } from './bisect/bisect.js';
import { blameAmong } from './bisect/blame.js';
import { draftUnrecorded, type Draft, type Results } from './draft.js';
import { openRepository, resolveRef, type Repository } from './revision/revision.js';
import { editionAt } from './revision/site-version-at.js';
import type { Work } from './run-context.js';
import type { Context, Rig } from './services.js';
import { auditStage, folderStage } from './stages.js';

export interface Ends {
  base: string;
  head: string;
}

export function compareFolders(rig: Rig, site: Site, ends: Ends, signal: AbortSignal): Promise<Results> {
  return draftUnrecorded(rig, site, signal, async (work, draft) => {
    const base = await folderStage(work, draft, ends.base);
    await compareStage(work, draft, base, await folderStage(work, draft, ends.head));
  });
}

/** Their snapshots are stored, to be used again; no run is recorded. */
export function compareRefs(context: Context, site: Site, ends: Ends, signal: AbortSignal): Promise<Results> {
  return context.workLock.during(site.name, signal, () =>
    draftUnrecorded(context, site, signal, async (work, draft) => {
      await compareCommits(
        context,
        work,
        draft,
        await openRepository(context.config.dataDir, site, signal),
        ends,
      );
    }),
  );
}

/** Compares two refs, and narrows the worst finding down to a commit. */
export function bisectRefs(
  context: Context,
  site: Site,
  ends: Ends,
  signal: AbortSignal,
): Promise<Results & { steps: Step[] }> {
  return context.workLock.during(site.name, signal, async () => {
    const steps: Step[] = [];
    const results = await draftUnrecorded(context, site, signal, async (work, draft) => {
      const repository = await openRepository(context.config.dataDir, site, signal);
      const [good, bad] = [await resolveRef(repository, ends.base), await resolveRef(repository, ends.head)];
      if (await new History(repository.checkout.dir, signal).contains(good.sha, bad.sha)) {
        throw new UsageError(
          `"${ends.head}" does not come after "${ends.base}". Name the good, older commit first.`,
        );
      }
      await compareCommits(context, work, draft, repository, ends);
      const [finding] = draft.report.findings;
      if (!finding?.range) return;
      const found = await bisect(work, {
        store: context.store,
        repository,
        loader: draft.loader,
        finding,
        ...finding.range,
      });
      Object.assign(finding, { culprit: found.culprit, range: found.range });
      steps.push(...found.steps);
    });
    return { ...results, steps };
  });
}

async function compareCommits(
  { store }: Context,
  work: Work,
  draft: Draft,
  repository: Repository,
  ends: Ends,
): Promise<void> {
  const [from, to] = [await resolveRef(repository, ends.base), await resolveRef(repository, ends.head)];
  const { report } = draft;
  Object.assign(report, { commit: to.sha, subject: to.subject });
  const build = (commit: typeof from): Promise<Edition> =>
    editionAt(work, store, repository, commit).catch((error: unknown) => {
      throw error instanceof Failure
        ? new Failure(error.code, `${commit.sha.slice(0, 7)}: ${error.message}`)
        : error;
    });
  const [base, head] = [await build(from), await build(to)];
  draft.snapshot = head.snapshot;
  await compareStage(work, draft, base, head);

  const history = new History(repository.checkout.dir, work.signal);
  // Where the two have diverged, what only the base has may be the difference, and no commit of the head's.
  if (!(await history.contains(to.sha, from.sha))) return;
  const blame = await blameAmong(history, from.sha, await history.between(from.sha, to.sha));
  report.findings = report.findings.map((finding) => ({ ...finding, ...blame }));
}

function compareStage(work: Work, draft: Draft, base: Edition, head: Edition): Promise<void> {
  const { loader } = draft;
  return auditStage(work, draft, head, { ...NO_MEMORY, baseline: baselineAt(base) }, async (all) => {
    // Where the base has only a fallback for what is now a file, the page is new.
    const targets = all.filter((target) => {
      const before = servedAs(base.snapshot, target);
      return before === 'file' || (before === 'route' && servedAs(head.snapshot, target) === 'route');
    });
    const { records } = await auditPages(work, { loader, edition: base, targets, memory: NO_MEMORY });
    return { ...NO_MEMORY, baseline: baselineAt(base, records) };
  });
}
