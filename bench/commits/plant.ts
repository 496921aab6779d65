import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { MetricName } from '../../src/model/metrics.js';
import type { PageReport } from '../../src/model/report.js';
import { busy, heavierPng, heavyRule } from '../lib/content.js';

/** One page in a copy of a site's output, with what the first audit found. */
export interface BuiltPage {
  output: string;
  /** The site's base path. */
  base: string;
  page: PageReport;
}

export interface Regression {
  name: string;
  metric: MetricName;
  /** Absent: it fits every page. */
  fits?: (page: PageReport) => boolean;
  /** Rewrites the page so that the metric should grow by `delta`. */
  plant: (where: BuiltPage, delta: number) => void;
}

/** Of the mobile profile, as the manual gives it: 1.6 Mbit/s less the packets' headers, and the screen's pixels. */
const [BYTES_A_SECOND, SCREEN_HEIGHT] = [199_000, 823];
const LONG_TASK_MS = 50;
/** A throttled renderer takes about this long to start on a document. What arrives meanwhile delays nothing. */
const RENDERER_START_MS = 100;
/** From an image's arrival to its paint, where the main thread is free. */
const PAINT_MS = 100;

export const REGRESSIONS: readonly Regression[] = [
  {
    name: 'More blocking CSS',
    metric: 'lcp',
    plant: (where, ms) => addBlockingCss(where, RENDERER_START_MS + ms),
  },
  { name: 'A new blocking script', metric: 'lcp', plant: addBlockingScript },
  { name: 'More work after the paint', metric: 'tbt', plant: addLateWork },
  { name: 'A late banner', metric: 'cls', plant: addLateBanner },
  { name: 'A larger LCP image', metric: 'lcp', fits: ({ lcp }) => Boolean(lcp?.url), plant: growLcpImage },
];

/** It goes before the page's links. After them, its transfer would hide in the wait for those files. */
export function addBlockingCss(where: BuiltPage, ms: number): void {
  rewriteHtml(where, /<meta charset[^>]*>/i, `$&<style>${heavyRule(bytesIn(ms))}</style>`);
}

/**
 * It arrives with the stylesheets and runs after them, so it costs the time that it runs for. Where no stylesheet is
 * linked, a file would cost a whole round trip, which is far more than was asked for. There it is inline.
 */
function addBlockingScript(where: BuiltPage, ms: number): void {
  const code = busy(Math.round(ms));
  const linksCss = /<link[^>]*stylesheet/.test(readFileSync(htmlFileOf(where), 'utf8'));
  if (linksCss) writeFileSync(join(where.output, 'widget.js'), code);
  const tag = linksCss ? `<script src="${where.base}widget.js"></script>` : `<script>${code}</script>`;
  rewriteHtml(where, /<\/head>/, `${tag}$&`);
}

function addLateWork(where: BuiltPage, ms: number): void {
  runAfterPaint(where, busy(Math.round(LONG_TASK_MS + ms)));
}

/** A shift scores the share of the screen that moves, which is nearly all, times the share that it moves by. */
function addLateBanner(where: BuiltPage, score: number): void {
  const banner = `<div style="height:${Math.round((score * SCREEN_HEIGHT) / 0.95)}px">Sale</div>`;
  runAfterPaint(where, `document.body.insertAdjacentHTML('afterbegin', '${banner}');`);
}

/** An image that waits for hydration before it is painted can arrive that much later at no cost. */
function growLcpImage({ output, base, page }: BuiltPage, ms: number): void {
  const file = join(output, page.lcp?.url?.slice(base.length) ?? '');
  const waitMs = Math.max(0, (page.lcp?.parts.renderDelay ?? 0) - PAINT_MS);
  writeFileSync(file, heavierPng(readFileSync(file), bytesIn(waitMs + ms)));
}

function runAfterPaint(where: BuiltPage, code: string): void {
  const script = `addEventListener('load', () => requestAnimationFrame(() => setTimeout(() => { ${code} }, 150)));`;
  rewriteHtml(where, /<\/head>/, `<script>${script}</script>$&`);
}

function rewriteHtml(where: BuiltPage, pattern: RegExp, replacement: string): void {
  const file = htmlFileOf(where);
  const html = readFileSync(file, 'utf8');
  if (!pattern.test(html)) throw new Error(`${file} has nothing that matches ${pattern}.`);
  writeFileSync(file, html.replace(pattern, replacement));
}

function htmlFileOf({ output, page }: BuiltPage): string {
  return join(output, page.path.replace(/\/$/, '/index.html'));
}

function bytesIn(ms: number): number {
  return Math.round((ms / 1000) * BYTES_A_SECOND);
}
