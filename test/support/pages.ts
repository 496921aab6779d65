export { busy, html, noise, padding, paragraphs, picture } from '../../bench/lib/content.js';

/** A build command that copies `src` to `out` and, like many generators, never deletes anything. */
export const COPY_BUILD = { command: 'mkdir -p out && cp -R src/. out', output: 'out' };

export const afterPaint = (ms, code) =>
  `<script>new PerformanceObserver((list) => list.getEntriesByName('first-contentful-paint').length && setTimeout(() => { ${code} }, ${ms})).observe({ type: 'paint', buffered: true })</script>`;
