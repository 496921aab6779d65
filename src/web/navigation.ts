import type { PageId } from '../model/report.js';
import type { LinkTo } from '../publish/components/basics.js';

export function navigate(address: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', address);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** Follows links to other views without loading the app again. */
export function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  const isPlain = !(event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (
    !isPlain ||
    link?.origin !== location.origin ||
    !/^\/($|sites\/|runs\/)/.test(link.pathname) ||
    link.hash
  )
    return;
  event.preventDefault();
  navigate(link.href);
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
