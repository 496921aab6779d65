import { COPY_BUILD } from './builds.js';
import { html, padding } from './pages.js';
import { repository } from './repository.js';

/** Slow enough that bytes show as time (1 KB is 5 ms), and quick enough for many loads. */
export const NARROW = {
  profiles: { narrow: { extends: 'unthrottled', width: 600, height: 600, download: 200_000 } },
};

export const styled = (text = 'Hello there') =>
  html(`<h1>${text}</h1>`, '<link rel="stylesheet" href="/site.css">');

/** A commit that costs about 500 ms on the narrow profile. */
export const SLOW_CSS = { 'src/site.css': padding(100_000) };

/** A repository with a page and a stylesheet, and the site that builds it. */
export function styledRepository(files = {}) {
  const repo = repository({ 'src/index.html': styled(), 'src/site.css': 'h1 { color: navy }', ...files });
  // Tests share the machine with each other. These limits keep its noise from costing pairs.
  const compare = { minMs: 200, falseAlarmRate: 0.05 };
  return { ...repo, site: { source: { git: repo.dir }, build: COPY_BUILD, profiles: ['narrow'], compare } };
}

/** So far away that a round trip stands out from any noise. */
export const FAR = { profiles: { far: { extends: 'unthrottled', width: 600, height: 600, rttMs: 300 } } };

/** Has cdn.test answer with the site's own files. */
export const OTHER_ORIGIN = {
  requests: [
    {
      host: 'cdn.test',
      regex: 'cdn\\.test',
      rewrite: 'site.test',
      responseHeaders: { 'access-control-allow-origin': '*' },
    },
  ],
};
