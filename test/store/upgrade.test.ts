import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { causeKey } from '../../src/judge/causes/rank.js';
import { findingsOf } from '../../src/judge/findings.js';
import { report as reportSchema } from '../../src/server/report-schema.js';
import { openStore } from '../../src/store/store.js';
import { upgradeComparison } from '../../src/store/upgrade.js';
import { ROOT } from '../support/cli.js';
import { folder } from '../support/files.js';

function openFormat1() {
  const dir = folder();
  cpSync(join(ROOT, 'test/store/fixtures/format-1'), dir, { recursive: true });
  const store = openStore(dir);
  onTestFinished(() => store.db.close());
  return store;
}

it('reads the causes of format 1 with structured fields, and groups them under their stored keys', () => {
  const { runs, measurements } = openFormat1();
  const report = reportSchema.parse(runs.report(2));
  const [{ key, cause }] = report.findings;
  expect(cause).toMatchObject({ kind: 'grew', subject: 'file', url: '/site.css', element: null });
  expect(findingsOf(report.pages).map((finding) => finding.key)).toEqual([key]);
  expect(runs.summary(2).findings[0].cause).toEqual(cause);
  expect(runs.list('site', { limit: 1, before: 3 })[0].findings[0].cause).toEqual(cause);
  expect(measurements.ofPage(2, 'narrow /').judged.comparison.causes[0]).toEqual(cause);
});

it('reads a metric that stored data lacks as null', () => {
  const { db, runs, measurements } = openFormat1();
  db.run(`UPDATE runs SET report = json_remove(report, '$.pages[0].metrics.tbt')`);
  db.run(`UPDATE measurements SET data = json_remove(data, '$.samples[0].metrics.tbt')`);
  expect(runs.report(2).pages[0].metrics.tbt).toBeNull();
  expect(measurements.ofPage(2, 'narrow /').measurement.samples[0].metrics.tbt).toBeNull();
});

it.each([
  ['grew', '/a/', "page's HTML grew by 20 KB", 'grew html', { subject: 'html' }],
  ['added', '/a/', "new page's HTML of 2 KB", 'added html', { subject: 'html' }],
  [
    'script',
    '/a/',
    'an inline script runs 1,200 ms longer before LCP',
    'script html',
    { subject: 'inline-script', deltaMs: 1200 },
  ],
  [
    'script',
    '/app.3f9a1c.js',
    'script blocks the main thread for 150 ms more',
    'script /app.*.js',
    { subject: 'file', deltaMs: 150 },
  ],
  [
    'shift',
    null,
    'div > p shifts, which adds 0.200 to CLS',
    'shift div > p shifts',
    { element: 'div > p', deltaScore: 0.2 },
  ],
  ['shift', null, 'div#top shifts, which adds 0.200 to CLS', 'shift div', { element: 'div#top' }],
  [
    'lcp-element',
    null,
    'the LCP element is now h1; it was /h.png (98 KB)',
    'lcp-element the LCP element is now h1; it was /h.png (98 KB)',
    { element: 'h1', previous: '/h.png (98 KB)' },
  ],
  [
    'lcp-element',
    '/h.png',
    'the LCP element is now img.hero, a lazy-loaded image of 98 KB; it was h1',
    'lcp-element /h.png',
    { element: 'img.hero', previous: 'h1' },
  ],
  ['lcp-part', null, "LCP's load delay grew by 600 ms", 'lcp-part', { subject: 'page', deltaMs: 600 }],
  ['no-paint', null, 'the page no longer paints', 'no-paint', { subject: 'page' }],
])('keeps the key of a stored cause: %s %s "%s"', (kind, url, text, key, fields) => {
  const stored = { kind, url, deltaBytes: null, text };
  const [cause] = upgradeComparison({ causes: [stored] }).causes;
  expect(cause).toMatchObject({ ...stored, ...fields });
  expect(causeKey({ ...cause, text: 'reworded' })).toBe(key);
});
