import pLimit from 'p-limit';
import type { Served } from '../host/snapshot/serve-snapshot.js';
import type { Snapshot } from '../model/snapshot.js';
import type { FoundPage } from '../pages/discover.js';
import { RULE_FILES } from '../host/snapshot/host-rules.js';
import type { Dependencies } from '../model/measurement.js';
import { escapeFilePath } from '../model/site-url.js';
import { fileOfPage } from '../pages/served-as.js';
import { pathsOf } from './reach.js';
import type { PageFiles } from './page-files.js';
import { hashOf } from '../util/hash.js';
import { totalsByKey } from '../util/math.js';

/**
 * The waiting pages that have no change of their own: each file that changed for them changed for a regressed page too,
 * and their HTML got the same edit as such a page's. Accepting the regression then accepts all that happened to them.
 * A page whose files are not all known is not among them.
 */
export async function pagesWithSameChange(
  { snapshot, blobs }: Served,
  files: PageFiles,
  pages: Record<'regressed' | 'waiting', readonly FoundPage[]>,
  baselineOf: (path: string) => { snapshot: Snapshot | null | undefined; seen: Dependencies | undefined },
): Promise<string[]> {
  const changesOf = async ({ path, file }: FoundPage): Promise<string[]> => {
    const { snapshot: before, seen } = baselineOf(path);
    const html = file && before?.files.get(file.name);
    if (!file || !before || !html) return [path];
    const paths = seen ? pathsOf(seen, before) : await files.allOf(file.name);
    if (!paths) return [path];
    const edit =
      html.hash === file.blob.hash
        ? []
        : [editOf(await blobs.read(html.hash), await blobs.read(file.blob.hash))];
    const changed = [...paths, ...RULE_FILES].filter(
      (name) => ![html.hash, hashAt(snapshot, name)].includes(hashAt(before, name)),
    );
    return [...edit, ...changed.map((name) => `${name} from ${hashAt(before, name)}`)];
  };
  if (pages.regressed.length === 0) return [];
  const accepted = new Set((await pLimit(8).map(pages.regressed, changesOf)).flat());
  const own = await pLimit(8).map(pages.waiting, changesOf);
  return pages.waiting
    .filter((_, index) => own[index]?.every((change) => accepted.has(change)))
    .map(({ path }) => path);
}

function hashAt(snapshot: Snapshot, path: string): string | undefined {
  return (snapshot.files.get(path) ?? fileOfPage(snapshot, escapeFilePath(path)))?.hash;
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
