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

export function queryOf({ path, profile }: { path: string; profile: string }): string {
  return new URLSearchParams({ path, profile }).toString();
}

export function pagesOfRun(id: number | null): LinkTo {
  return (page) => `/runs/${id}/page?${queryOf(page)}`;
}
