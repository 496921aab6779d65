import pLimit from 'p-limit';
import type { Served } from '../host/serve-snapshot.js';
import type { Snapshot } from '../model/snapshot.js';
import type { FoundPage } from '../pages/discover.js';
import type { PageFiles } from './page-files.js';
import { hashOf } from '../util/hash.js';
import { totalsByKey } from '../util/math.js';

/**
 * The waiting pages that have no change of their own: each file that changed for them changed for a regressed page too,
 * and their HTML got the same edit as such a page's. Accepting the regression then accepts all that happened to them.
 */
export async function pagesWithSameChange(
  { snapshot, blobs }: Served,
  files: PageFiles,
  pages: Record<'regressed' | 'waiting', readonly FoundPage[]>,
  baselineOf: (path: string) => Snapshot | null | undefined,
): Promise<string[]> {
  const changesOf = async ({ path, file }: FoundPage): Promise<string[]> => {
    const before = baselineOf(path)?.files;
    const html = file && before?.get(file.name);
    if (!file || !before || !html) return [path];
    const edit =
      html.hash === file.blob.hash
        ? []
        : [editOf(await blobs.read(html.hash), await blobs.read(file.blob.hash))];
    const others = (await files.groupsOf(file.name))
      .flatMap((group) => [...group])
      .filter((name) => name !== file.name);
    const changed = others.filter((name) => before.get(name)?.hash !== snapshot.files.get(name)?.hash);
    return [...edit, ...changed.map((name) => `${name} from ${before.get(name)?.hash}`)];
  };
  if (pages.regressed.length === 0) return [];
  const accepted = new Set((await pLimit(8).map(pages.regressed, changesOf)).flat());
  const own = await pLimit(8).map(pages.waiting, changesOf);
  return pages.waiting
    .filter((_, index) => own[index]?.every((change) => accepted.has(change)))
    .map(({ path }) => path);
}

/** Equal for two pages that lost and gained the same tags. */
function editOf(before: Buffer, after: Buffer): string {
  const tagsOf = (html: Buffer, count: number): [string, number][] =>
    String(html)
      .split(/(?=<)/)
      .map((tag) => [tag, count]);
  return hashOf(
    totalsByKey([...tagsOf(before, -1), ...tagsOf(after, 1)])
      .filter(([, count]) => count !== 0)
      .sort(),
  );
}
