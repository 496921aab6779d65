import type { Served } from '../host/serve-snapshot.js';
import type { PageReport } from '../model/report.js';
import { filePathOf } from '../model/site-url.js';
import type { FoundPage } from './discover.js';
import { templateOf } from './outline.js';
import type { PageFiles } from './page-files.js';

/**
 * The waiting pages that a regression of the audited ones also affects: they load the file that caused it, or, where
 * the cause is not a file that the page names, have the same template.
 */
export async function pagesWithSameCause(
  { site, blobs }: Pick<Served, 'site' | 'blobs'>,
  files: PageFiles,
  found: readonly FoundPage[],
  waiting: ReadonlySet<string>,
  audited: readonly PageReport[],
): Promise<Set<string>> {
  const fileOf = new Map(found.map(({ path, file }) => [path, file]));
  const loadsAny = async (name: string, wanted: readonly string[]): Promise<boolean> =>
    (await files.groupsOf(name)).some((group) => wanted.some((file) => group.has(file)));

  const [causes, templates] = [new Set<string>(), new Set<string>()];
  for (const { path, comparison } of audited) {
    const page = fileOf.get(path);
    if (!page || comparison?.result !== 'regressed') continue;
    const url = comparison.causes[0]?.url;
    const cause = url?.startsWith('/') ? filePathOf(site, new URL(url, site.origin).pathname) : null;
    if (cause !== null && cause !== page.name && (await loadsAny(page.name, [cause]))) causes.add(cause);
    else templates.add(await templateOf(blobs, page.blob));
  }

  const reached = new Set<string>();
  for (const path of causes.size + templates.size > 0 ? waiting : []) {
    const page = fileOf.get(path);
    if (
      page &&
      ((await loadsAny(page.name, [...causes])) || templates.has(await templateOf(blobs, page.blob)))
    )
      reached.add(path);
  }
  return reached;
}
