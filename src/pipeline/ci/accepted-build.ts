import type { SiteVersion } from '../../model/site-version.js';
import type { Store } from '../../store/store.js';
import { nearestBuild } from '../revision/nearest-build.js';
import type { RunContext } from '../run-context.js';
import type { Accepted } from './acceptance.js';
import type { ClonedRepository } from './find-change.js';

/**
 * The build that acceptances cover: `base` with the accepted commits merged in. A commit alone would lack what the
 * main branch has gained since, and the change would be blamed for that. null if it has no site.
 */
export async function acceptedBuild(
  context: RunContext,
  { store, repository }: { store: Store; repository: ClonedRepository },
  accepted: readonly Accepted[],
  { base, head }: { base: string; head: string },
): Promise<SiteVersion | null> {
  let merged = base;
  let newest = base;
  for (const { commit } of accepted) {
    const next = (await repository.clone.merge(merged, commit)) ?? commit;
    if (next !== merged) newest = commit;
    merged = next;
  }
  const built = await nearestBuild(context, store, repository, { base: merged, head });
  // Nobody else has our merge, so reports name the accepted commit.
  return built?.commit === merged ? { ...built, commit: newest } : built;
}
