import { canBeSecret, MIN_SECRET_LENGTH } from '../log/is-secret.js';
import { spellingsOfWord } from '../log/spellings.js';
import type { Site } from './site.js';

/**
 * A page's path is its name in reports, metrics and the database. Where it holds a secret, the page is named with
 * `[secret]` in its place, so it also keeps its history when the secret changes. `secretPath` is what gets loaded.
 */
export function withSecretPathsHidden(site: Site, secrets: readonly string[]): Site {
  const longestFirst = secrets.filter(canBeSecret).sort((a, b) => b.length - a.length);
  // Numbered, so that pages that differ only in a secret keep names of their own.
  const placeholders = new Map<string, string>();
  const placeholderOf = (secret: string): string => {
    if (!placeholders.has(secret))
      placeholders.set(secret, placeholders.size === 0 ? '[secret]' : `[secret${placeholders.size + 1}]`);
    return placeholders.get(secret) ?? '';
  };
  const hide = (path: string): string =>
    longestFirst.reduce(
      (text, secret) =>
        secret.length < MIN_SECRET_LENGTH
          ? text.replace(spellingsOfWord(secret), () => placeholderOf(secret))
          : text.replaceAll(secret, placeholderOf),
      path,
    );

  const pages = site.pages?.map((page) =>
    hide(page.path) === page.path ? page : { ...page, path: hide(page.path), secretPath: page.path },
  );
  const journeys = Array.isArray(site.journeys)
    ? site.journeys.map(({ from, to, ...rest }) => ({
        ...rest,
        from: hide(from),
        to: to && hide(to),
        secretPaths: { from, to },
      }))
    : site.journeys;
  if (placeholders.size === 0) return site;
  return {
    ...site,
    pages,
    journeys,
    overrides: site.overrides.map((override) => ({ ...override, pages: override.pages.map(hide) })),
    budgets: site.budgets.map((budget) => (budget.pages ? { ...budget, pages: hide(budget.pages) } : budget)),
  };
}
