import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, padding, paragraphs, pngImage } from '../support/pages.js';

const FONT = '/usr/share/fonts/truetype/liberation/LiberationSerif-Regular.ttf';
const LINK = '<link rel="stylesheet" href="/site.css">';
const hero = (attributes) => `<p>Hi</p><img src="/hero.png" ${attributes}>`;
const background = `<p>Hi</p><div style="width:300px;height:300px" class="hero"></div>`;
// Without `font-display`, Chromium would show the fallback at once on this slow network.
const face = (display = 'block') =>
  `@font-face{font-family:Own;src:url(/own.ttf);font-display:${display}}body{font-family:Own}`;
const PRELOAD_FONT = '<link rel="preload" as="font" href="/own.ttf" crossorigin>';
const WIDE_LINK = {
  profiles: { wide: { rttMs: 300, download: null } },
  sites: [{ name: 'site', source: { path: '.' }, profiles: ['wide'] }],
};
const late = (css) => ({ 'site.css': css + padding(25_000) });

/** Each kind: a slow page, what following the advice by hand changes in it, the metric that it is for, and flags. */
const KINDS = [
  [
    'preload-lcp-image',
    {
      'index.html': html(background, LINK),
      ...late('.hero{background:url(/hero.png)}'),
      'hero.png': pngImage(4000),
    },
    {
      'index.html': html(
        background,
        `<link rel="preload" as="image" href="/hero.png" fetchpriority="high">${LINK}`,
      ),
    },
  ],
  [
    'eager-lcp-image',
    {
      'index.html': html(hero('width="300" height="300" loading="lazy"'), LINK),
      ...late(''),
      'hero.png': pngImage(4000),
    },
    { 'index.html': html(hero('width="300" height="300" fetchpriority="high"'), LINK) },
  ],
  [
    'resize-lcp-image',
    { 'index.html': html(hero('width="100" height="100"')), 'hero.png': pngImage(250_000) },
    { 'hero.png': pngImage(14_000) },
  ],
  [
    'inline-css',
    { 'index.html': html('<h1>Hello</h1>', LINK), 'site.css': 'h1{color:navy}' },
    { 'index.html': html('<h1>Hello</h1>', '<style>h1{color:navy}</style>') },
  ],
  [
    'flatten-css-imports',
    { 'index.html': html('<h1>Hello</h1>', LINK), ...late('@import "a.css";'), 'a.css': 'h1{color:navy}' },
    late('h1{color:navy}'),
  ],
  [
    'defer-scripts',
    { 'index.html': html('<h1>Hello</h1>', '<script src="/app.js"></script>'), 'app.js': padding(20_000) },
    { 'index.html': html('<h1>Hello</h1>', '<script defer src="/app.js"></script>') },
  ],
  [
    'preload-font',
    { 'index.html': html('<h1>Hello</h1>', LINK), 'site.css': face() },
    { 'index.html': html('<h1>Hello</h1>', PRELOAD_FONT + LINK) },
    'lcp',
    // On the mobile link, this preload delays FCP by about a third of what it saves, which is where "hurts" begins.
    ['--config', 'wide.json'],
  ],
  [
    'swap-font',
    { 'index.html': html('<h1>Hello</h1>', `${PRELOAD_FONT}<style>${face()}</style>`) },
    { 'index.html': html('<h1>Hello</h1>', `${PRELOAD_FONT}<style>${face('swap')}</style>`) },
  ],
  [
    'size-images',
    { 'index.html': html(hero('') + paragraphs(12)), 'hero.png': pngImage(3000, 1) },
    { 'index.html': html(hero('width="55" height="55"') + paragraphs(12)) },
    'cls',
  ],
];

needs('browser')('advice on a slow page, under the default profile', () => {
  const measured = async (args, files) =>
    JSON.parse(
      (
        await vitalsd(
          [...args, '.', '--json', '--no-sandbox'],
          folder({ 'own.ttf': readFileSync(FONT), 'wide.json': WIDE_LINK, ...files }),
        )
      ).stdout,
    );

  it.each(
    KINDS.map(([kind, slow, byHand, metric = 'lcp', flags = []]) => ({ kind, slow, byHand, metric, flags })),
  )(
    'finds $kind, and following it by hand saves about as much',
    async ({ kind, slow, byHand, metric, flags }) => {
      const { fixes, combined } = await measured(['advise', ...flags], slow);
      const fix = fixes.find((tried) => tried.kind === kind);
      expect([fix.result, combined.length]).toEqual([
        'helps',
        Number(fixes.filter(({ result }) => result === 'helps').length > 1),
      ]);
      const valueOf = async (files) =>
        (await measured(['audit', ...flags], files)).pages[0].metrics[metric].median;
      const saved = (await valueOf({ ...slow, ...byHand })) - (await valueOf(slow));
      const { delta, low, high } = fix.metrics[metric];
      const slack = Math.abs(delta) * 0.15;
      console.log(`${kind}: ${delta} (${low} to ${high}); by hand ${saved}`);
      expect([saved >= low - slack, saved <= high + slack]).toEqual([true, true]);
    },
  );
});
