import { answerFor, canonicalUrl, readServed, type Served } from '../../host/snapshot/serve-snapshot.js';
import { pageReport } from '../../judge/page-report.js';
import { createCause, NEW_PAGE } from '../../model/comparison.js';
import type { PageReport } from '../../model/report.js';
import { pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { htmlPages } from '../../pages/html-files.js';
import { isIncluded } from '../../pages/select.js';
import { targetsOf } from '../../pages/target.js';
import { plural } from '../../util/words.js';
import type { RunContext } from '../run-context.js';

/**
 * Pages come and go, but a build without its home page, or without any of its former pages, is most likely broken.
 * It is reported as a regression of the first such page. A page that now redirects is not gone.
 */
export async function lostPages(
  { site, services }: RunContext,
  served: Served,
  { url, snapshot }: SiteVersion,
): Promise<PageReport[]> {
  if (!snapshot || snapshot.id === served.snapshot.id) return [];
  const before = await readServed({ site: url, snapshot, blobs: served.blobs }, site);
  const answers = (version: Served, path: string): boolean => {
    const answer = answerFor(version, canonicalUrl(version, pageUrl(version.site, path)));
    return answer.kind === 'file'
      ? answer.status === 200
      : answer.kind === 'redirect' || answer.kind === 'proxy';
  };
  const former = htmlPages(snapshot).filter(
    (path) => isIncluded(site.discovery, path) && !/^\/404\b/.test(path),
  );
  const areAllGone = former.length > 0 && !former.some((path) => answers(served, path));
  const isHomeGone = isIncluded(site.discovery, '/') && answers(before, '/') && !answers(served, '/');
  const path = isHomeGone ? '/' : areAllGone ? former[0] : undefined;
  if (path === undefined) return [];

  const text =
    areAllGone && former.length > 1
      ? `all ${plural(former.length, 'page')} of the baseline are gone`
      : `the ${isHomeGone ? 'home page' : "baseline's only page"} is gone`;
  const comparison = {
    ...NEW_PAGE,
    result: 'regressed' as const,
    causes: [createCause({ kind: 'removed', subject: 'page', text })],
  };
  return targetsOf({ path }, site, services.config.profiles).map(({ profile }) =>
    pageReport({ path, profile: profile.name, status: 'measured', samples: [], comparison, error: null }, []),
  );
}
