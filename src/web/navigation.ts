import type { PageId } from '../model/report.js';
import type { LinkTo } from '../publish/components/basics.js';

/** What is kept of a view while its reader is elsewhere. */
interface Entry {
  scrollY: number;
  values: Map<string, unknown>;
}

/** By the key in their entry of the browser's history. */
const entries = new Map<number, Entry>();
const RESTORE_MS = 3000;

export function navigate(address: string, { replace = false } = {}): void {
  const { pathname, searchParams } = new URL(address, location.href);
  // Another page of a list, or another run to compare with, is still the same view.
  const isSameView = pathname === location.pathname && !searchParams.has('with');
  const { values } = currentEntry();
  if (replace) history.replaceState(history.state, '', address);
  else history.pushState(null, '', address);
  if (!replace && isSameView) Object.assign(currentEntry(), { scrollY, values: new Map(values) });
  dispatchEvent(new PopStateEvent('popstate'));
}

export function currentEntry(): Entry {
  if (typeof history.state !== 'number') history.replaceState(Math.random(), '');
  const key = history.state as number;
  const entry = entries.get(key) ?? { scrollY: 0, values: new Map() };
  entries.set(key, entry);
  return entry;
}

/** A browser would restore it too early, before the view has its data and so its height. Returns how to stop. */
export function restoreScroll(entry: Entry): () => void {
  history.scrollRestoration = 'manual';
  const wanted = entry.scrollY;
  const until = performance.now() + RESTORE_MS;
  let isRestored = false;
  const restore = (): void => {
    if (isRestored || performance.now() > until) return;
    scrollTo(0, wanted);
    isRestored = Math.abs(scrollY - wanted) < 1;
  };
  const remember = (): void => {
    if (currentEntry() === entry && (isRestored || performance.now() > until)) entry.scrollY = scrollY;
  };
  const growing = new ResizeObserver(restore);
  growing.observe(document.body);
  addEventListener('scroll', remember);
  return () => {
    growing.disconnect();
    removeEventListener('scroll', remember);
  };
}

/** Follows links to other views without loading the app again. */
export function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  const isPlain = !(event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!isPlain || link?.origin !== location.origin || !/^\/($|sites\/|runs\/)/.test(link.pathname)) return;
  event.preventDefault();
  if (link.hash) document.getElementById(link.hash.slice(1))?.scrollIntoView();
  else navigate(link.href);
}

export function queryOf({ path, profile, name }: PageId): string {
  return new URLSearchParams({ path, profile, ...(name !== undefined && { name }) }).toString();
}

export function pagesOfRun(id: number | null): LinkTo {
  return (page) => `/runs/${id}/page?${queryOf(page)}`;
}

/** Two runs side by side, or one page of them. */
export function comparisonOf(before: number, after: number, page?: PageId): string {
  return `/runs/${after}/compare?with=${before}${page ? `&${queryOf(page)}` : ''}`;
}

/** The page that an address names, if any. */
export function pageIn(query: URLSearchParams): PageId | undefined {
  const path = query.get('path');
  return path === null
    ? undefined
    : { path, profile: query.get('profile') ?? 'mobile', name: query.get('name') ?? undefined };
}

/** This view's address with some parameters changed. null removes one. */
export function withQuery(changes: Record<string, string | null>): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  return url.pathname + url.search;
}

export function evidenceUrl(hash: string): string {
  return `/api/evidence/${hash}`;
}
