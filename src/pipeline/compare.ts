import type { Site } from '../config/site.js';
import { Failure, toNotice, UsageError } from '../runtime/errors.js';
import { recordedVersion, type SiteVersion } from '../model/site-version.js';
import { baselineAt, NO_HISTORY } from './audit/baseline.js';
import { bisect, type Step } from './bisect/bisect.js';
import { blameAmong } from './bisect/blame.js';
import { withSourceFiles } from './bisect/source-file.js';
import { draftUnrecorded, type Draft, type Results } from './draft.js';
import { openRepository, resolveRef, type Repository } from './revision/repository.js';
import { siteVersionAt } from './revision/site-version-at.js';
import type { RunContext } from './run-context.js';
import type { StoreServices, Services } from './services.js';
import { auditStage, folderStage } from './stages.js';

export interface ComparedRefs {
  base: string;
  head: string;
}

export function compareFolders(
  services: Services,
  site: Site,
  sides: ComparedRefs,
  signal: AbortSignal,
): Promise<Results> {
  return draftUnrecorded(services, site, signal, async (context, draft) => {
    const base = await folderStage(context, draft, sides.base);
    await compareStage(context, draft, base, await folderStage(context, draft, sides.head));
  });
}

/** Two live sites, such as production and a preview deployment. */
export function compareAddresses(
  services: Services,
  site: Site,
  { base, head }: ComparedRefs,
  signal: AbortSignal,
): Promise<Results> {
  return draftUnrecorded(services, site, signal, (context, draft) =>
    compareStage(context, draft, recordedVersion(base), recordedVersion(head)),
  );
}

/** Their snapshots are stored, to be used again; no run is recorded. */
export function compareRefs(
  services: StoreServices,
  site: Site,
  sides: ComparedRefs,
  signal: AbortSignal,
): Promise<Results> {
  return services.workLock.during(site.name, signal, () =>
    draftUnrecorded(services, site, signal, async (context, draft) => {
      await compareCommits(
        services,
        context,
        draft,
        await openRepository(services.config.dataDir, site, signal),
        sides,
      );
    }),
  );
}

/** Compares two refs, and narrows the worst finding down to a commit. */
export function bisectRefs(
  services: StoreServices,
  site: Site,
  sides: ComparedRefs,
  signal: AbortSignal,
): Promise<Results & { steps: Step[] }> {
  return services.workLock.during(site.name, signal, async () => {
    const steps: Step[] = [];
    const results = await draftUnrecorded(services, site, signal, async (context, draft) => {
      const repository = await openRepository(services.config.dataDir, site, signal);
      const [good, bad] = [
        await resolveRef(repository, sides.base),
        await resolveRef(repository, sides.head),
      ];
      await repository.clone?.mergeBase(good.sha, bad.sha);
      if (await repository.history.contains(good.sha, bad.sha)) {
        throw new UsageError(
          `"${sides.head}" does not come after "${sides.base}". Name the good, older commit first.`,
        );
      }
      await compareCommits(services, context, draft, repository, sides);
      const [finding] = draft.report.findings;
      if (!finding?.range) return;
      const found = await bisect(context, {
        store: services.store,
        repository,
        measurer: draft.measurer,
        finding,
        ...finding.range,
      });
      const narrowed = { ...finding, culprit: found.culprit, range: found.range };
      Object.assign(finding, ...(await withSourceFiles(repository.history, [narrowed])));
      steps.push(...found.steps);
    });
    return { ...results, steps };
  });
}

async function compareCommits(
  { store }: StoreServices,
  context: RunContext,
  draft: Draft,
  repository: Repository,
  sides: ComparedRefs,
): Promise<void> {
  const [from, to] = [await resolveRef(repository, sides.base), await resolveRef(repository, sides.head)];
  const { report } = draft;
  Object.assign(report, { commit: to.sha, subject: to.subject });
  const build = (commit: typeof from): Promise<SiteVersion> =>
    siteVersionAt(context, store, repository, commit).catch((error: unknown) => {
      throw error instanceof Failure
        ? new Failure(error.code, `${commit.sha.slice(0, 7)}: ${error.message}`)
        : error;
    });
  const [base, head] = [await build(from), await build(to)];
  draft.snapshot = head.snapshot;
  await compareStage(context, draft, base, head);

  if (report.findings.length === 0) return;
  const { history: gitHistory, clone } = repository;
  // The verdict stands even if the commits in between cannot be fetched.
  await clone
    ?.mergeBase(from.sha, to.sha)
    .catch((error: unknown) => report.warnings.push(toNotice(error, 'shallow-clone')));
  // Where the two have diverged, the difference may come from the base's own commits, so none of the head's is blamed.
  if (!(await gitHistory.contains(to.sha, from.sha))) return;
  const blame = await blameAmong(gitHistory, from.sha, await gitHistory.between(from.sha, to.sha));
  const blamed = report.findings.map((finding) => ({ ...finding, ...blame }));
  report.findings = await withSourceFiles(gitHistory, blamed);
}

function compareStage(
  context: RunContext,
  draft: Draft,
  base: SiteVersion,
  head: SiteVersion,
): Promise<void> {
  return auditStage(context, draft, head, {
    ...NO_HISTORY,
    baseline: baselineAt(base),
  });
}
