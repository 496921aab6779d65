export { busy, html, noise, padding, paragraphs, pngImage } from '../../bench/lib/content.js';

export const afterPaint = (ms, code) =>
  `<script>new PerformanceObserver((list) => list.getEntriesByName('first-contentful-paint').length && setTimeout(() => { ${code} }, ${ms})).observe({ type: 'paint', buffered: true })</script>`;
