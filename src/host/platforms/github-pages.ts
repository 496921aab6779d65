import type { Platform } from './rules.js';

/** It reads no rules. */
export const gitHubPages: Platform = ({ text }) => ({
  redirects: [],
  headers: [],
  lacksBrotli: true,
  ignored: ['_redirects', '_headers']
    .filter((name) => text(name) !== null)
    .map((name) => `${name}, which GitHub Pages does not read`),
});
