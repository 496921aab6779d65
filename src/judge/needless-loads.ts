import type { Notice } from '../errors.js';
import type { Sample } from '../model/sample.js';
import { plural } from '../words.js';

const FEWEST_PAGES = 5;

/** Names a data file, such as a search index, for whose sake alone many unchanged pages had to be loaded. */
export function needlessLoads(pages: readonly { base?: Sample; candidate?: Sample }[]): Notice[] {
  const counts = new Map<string, number>();
  for (const { base, candidate } of pages) {
    const before = new Set(base?.resources.map(({ hash }) => hash));
    const [only, other] = candidate?.resources.filter(({ hash }) => !before.has(hash)) ?? [];
    if (only?.type === 'other' && !other && only.startMs >= (candidate?.metrics.lcp ?? Infinity))
      counts.set(only.url, (counts.get(only.url) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count >= FEWEST_PAGES)
    .map(([url, count]) => ({
      code: 'shared-file-changed',
      message:
        `All that changed for ${plural(count, 'page')} is ${url}, which is fetched after the largest paint. ` +
        'To have such pages reused, block the script that fetches it with a rule in "requests".',
    }));
}
