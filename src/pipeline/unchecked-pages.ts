// What the files of a build say of the pages that a run had no time for.
import { PageFiles } from '../change/page-files.js';
import { pagesWithSameChange } from '../change/same-change.js';
import { keyOf, idOfKey } from '../model/report.js';
import { filePathOfUrl } from '../model/site-url.js';
import type { FoundPage } from '../pages/discover.js';
import type { Audit } from './audit/page-results.js';
import { measuredVersion, type RunHistory } from './audit/baseline.js';
import type { Chosen } from './discovery/choose-pages.js';

export interface UncheckedPages {
  /** The keys of those that accepting the run covers too. */
  sameCause: string[];
  /** How many of them name this file. */
  countNaming: (url: string) => Promise<number>;
}

export async function uncheckedPages(
  { found }: Chosen,
  { pages, unlisted }: Audit,
  history: RunHistory,
): Promise<UncheckedPages> {
  if (!found || unlisted.waiting.length === 0)
    return { sameCause: [], countNaming: () => Promise.resolve(0) };
  const { served } = found;
  const files = new PageFiles(served);
  const regressed = pages.filter(({ comparison }) => comparison?.result === 'regressed').map(keyOf);
  const keyByPath = new Map([...unlisted.waiting, ...regressed].map((key) => [idOfKey(key).path, key]));
  const among = (keys: readonly string[]): FoundPage[] => {
    const paths = new Set(keys.map((key) => idOfKey(key).path));
    return found.pages.filter(({ path }) => paths.has(path));
  };
  const waiting = among(unlisted.waiting);
  const covered = new Set(
    await pagesWithSameChange(served, files, { regressed: among(regressed), waiting }, (path) => {
      const key = keyByPath.get(path) ?? '';
      const seen = history.baseline?.seenOf(key);
      const loaded = seen && measuredVersion(history, seen);
      return loaded
        ? { snapshot: loaded.snapshot, seen: seen.dependencies }
        : { snapshot: history.baseline?.siteVersionOf(key).snapshot, seen: undefined };
    }),
  );
  return {
    sameCause: unlisted.waiting.filter((key) => covered.has(idOfKey(key).path)),
    async countNaming(url) {
      const wanted = filePathOfUrl(served.site, url) ?? '';
      let count = 0;
      for (const { file } of waiting) if (file && (await files.loadsOf(file.name)).includes(wanted)) count++;
      return count;
    },
  };
}
