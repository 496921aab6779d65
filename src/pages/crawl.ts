// Finds pages by links, breadth first. Routes of one pattern take turns with the others, so that 900 orders do not hide the settings.
import { addTo } from '../util/groups.js';

export interface Crawl {
  /** The pages to begin with, which are known. */
  from: readonly string[];
  /** The pages that each of these links to. null for one that turns out to be no page. */
  visit: (paths: readonly string[]) => Promise<(readonly string[] | null)[]>;
  /** How many pages are visited at most, and how many at a time. */
  limit: number;
  batch: number;
  isTimeUp: () => boolean;
}

export interface Crawled {
  /** The pages that were visited, without those that were known. */
  paths: string[];
  /** The limit that left links unfollowed. */
  stoppedBy: 'pages' | 'time' | null;
}

export async function crawl({ from, visit, limit, batch, isTimeUp }: Crawl): Promise<Crawled> {
  const seen = new Set<string>();
  const waiting = new Map<string, string[]>();
  const turns = new Map<string, number>();
  const add = (path: string): void => {
    if (!seen.has(spellingOf(path))) addTo(waiting, routePattern(path), path);
    seen.add(spellingOf(path));
  };
  // A map keeps its keys in the order in which they came, which is the order of depth.
  const take = (): string | undefined => {
    const open = [...waiting].filter(([, paths]) => paths.length > 0);
    const fewest = Math.min(...open.map(([pattern]) => turns.get(pattern) ?? 0));
    const [pattern = '', paths] = open.find(([one]) => (turns.get(one) ?? 0) === fewest) ?? [];
    turns.set(pattern, fewest + 1);
    return paths?.shift();
  };
  from.forEach(add);

  const known = new Set(from);
  const found: string[] = [];
  for (let visits = 0; [...waiting.values()].some((paths) => paths.length > 0);) {
    if (visits >= limit) return { paths: found, stoppedBy: 'pages' };
    if (visits > 0 && isTimeUp()) return { paths: found, stoppedBy: 'time' };
    // A batch is a small share of the limit, so that one pattern cannot use it up before deeper ones are known.
    const size = Math.min(batch, limit - visits, Math.max(2, Math.ceil(limit / 10)));
    const paths = Array.from({ length: size }, take).filter((path) => path !== undefined);
    visits += paths.length;
    for (const [index, links] of (await visit(paths)).entries()) {
      const path = paths[index] ?? '';
      if (links && !known.has(path)) found.push(path);
      links?.forEach(add);
    }
  }
  return { paths: found, stoppedBy: null };
}

/** `/orders/*` for `/orders/17` and `/orders/new`, and `/search?q` for any search. A path of one name is its own pattern. */
export function routePattern(path: string): string {
  const [place = '', query = ''] = path.replace(/^\/#!?\/?/, '/').split('?');
  const names = place.split('/').filter(Boolean);
  const pattern = names.map((name, at) =>
    /\d/.test(name) || (at > 0 && at === names.length - 1) ? '*' : name,
  );
  return `/${pattern.join('/')}${query && `?${[...new URLSearchParams(query).keys()].sort().join('&')}`}`;
}

/** Hosts serve a page with and without its last slash, its `.html` or its `index.html`. */
function spellingOf(path: string): string {
  return path.replace(/(\/index)?\.html?(?=$|[?#])|\/(?=$|[?#])/, '').replace(/^#!?\/?$/, '');
}
