import { detectGenerator } from '../../generators/detect.js';
import { Failure } from '../../runtime/errors.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Commit } from '../../source/git.js';
import type { Store } from '../../store/store.js';
import { plural } from '../../util/words.js';
import type { RunContext } from '../run-context.js';
import { findRef, resolveRef, type Repository } from './repository.js';
import { checkOut } from './revision.js';
import { siteVersionAt } from './site-version-at.js';

export const BASE_BUILD_FAILED = 'base-build-failed';

const MAX_ANCESTORS = 20;
const NO_SITE = /^(source-missing|unknown-generator|missing-output|empty-output)$/;
const BROKEN_BUILD = /^((install|build)-(failed|timeout)|lfs-not-fetched)$/;

/**
 * What `head` is compared with: the build of `base`, or else that of its nearest first-parent ancestor that builds.
 * null if there is no site yet. Throws a Failure if there is one, and none of the commits that were tried builds.
 */
export async function nearestBuild(
  context: RunContext,
  store: Store,
  repository: Repository,
  { base, head }: { base: string; head: string },
): Promise<SiteVersion | null> {
  const tryBuild = (commit: Commit): Promise<SiteVersion | Failure> =>
    siteVersionAt(context, store, repository, commit).catch((error: unknown) => {
      if (error instanceof Failure && (NO_SITE.test(error.code) || BROKEN_BUILD.test(error.code)))
        return error;
      throw error;
    });
  const ofBase = await tryBuild(await resolveRef(repository, base));
  if (!(ofBase instanceof Failure)) return ofBase;

  const problem = `The base, ${base.slice(0, 7)}, does not build`;
  // Builds that hang would otherwise hold the run for hours.
  const deadline = Date.now() + 2 * context.site.build.timeout;
  let tried = 0;
  while (tried < MAX_ANCESTORS && Date.now() < deadline) {
    const ancestor = await findRef(repository, `${base}~${tried + 1}`);
    if (!ancestor) break;
    tried++;
    const built = await tryBuild(ancestor);
    if (built instanceof Failure) continue;
    const message = `${problem}, so this is compared with ${ancestor.sha.slice(0, 7)}, its nearest ancestor that does. ${ofBase.message}`;
    return { ...built, warnings: [{ code: BASE_BUILD_FAILED, message }, ...(built.warnings ?? [])] };
  }
  if (NO_SITE.test(ofBase.code) || (await addsGenerator(repository, base, head))) return null;
  const others = tried > 0 ? `, nor did the ${plural(tried, 'commit')} before it` : '';
  throw new Failure(BASE_BUILD_FAILED, `${problem}${others}, so nothing was compared. ${ofBase.message}`);
}

/** A configured build command fails in a commit from before the site, just as it does in a broken one. */
async function addsGenerator(repository: Repository, base: string, head: string): Promise<boolean> {
  const hasGenerator = async (sha: string): Promise<boolean> =>
    detectGenerator((await checkOut(repository, await resolveRef(repository, sha))).dir) !== null;
  return !(await hasGenerator(base)) && hasGenerator(head);
}
