// Changes to how a page loads.
import { readFileSync } from 'node:fs';
import { html, padding, paragraphs, pngImage } from '../lib/content.js';
import type { Files } from '../lib/workbench.js';
import { OTHER_HOST } from './reference.js';

const OTHER = `https://${OTHER_HOST}`;
/** Files in it are only on the second host, and not in the build. */
export const THIRD_PARTY_FOLDER = 'vendor/';
const VENDOR = `${OTHER}/${THIRD_PARTY_FOLDER}`;
const sheet = (href: string): string => `<link rel="stylesheet" href="${href}">`;
const hero = (attributes = '', origin = ''): string =>
  `<img src="${origin}/hero.png" width="380" height="300" ${attributes}>`;
const images = (name: string, side: number): string =>
  [1, 2, 3, 4].map((n) => `<img src="/${name}${n}.png" width="${side}" height="${side}">`).join('');
const STYLE = 'body { margin: 16px; font-family: sans-serif }';

const FILES: Files = {
  'site.css': STYLE + padding(8000),
  'small.css': STYLE,
  'hero.png': pngImage(60_000),
  'app.js': padding(30_000, 1),
  'large.js': padding(150_000, 2),
  ...Object.fromEntries([1, 2, 3, 4].map((n) => [`photo${n}.png`, pngImage(30_000, n)])),
};

interface Parts {
  head?: string;
  top?: string;
  bottom?: string;
  files?: Files;
}

function page({ head = sheet('/site.css'), top = hero(), bottom = '', files = {} }: Parts): Files {
  return { ...FILES, 'index.html': html(`<h1>A page</h1>${top}${paragraphs(30)}${bottom}`, head), ...files };
}

const withHead = (more: string, files: Files = {}): Files => page({ head: sheet('/site.css') + more, files });
const withCss = (css: string, files: Files = {}): Files => page({ files: { 'site.css': css, ...files } });
const background = (head: string, origin = ''): Files =>
  page({
    head: head + sheet('/site.css'),
    top: '<div></div>',
    files: {
      'site.css': `${STYLE} div { height: 300px; background: url(${origin}/hero.png) 0 0 / cover } ${padding(60_000)}`,
    },
  });
const imported = (hint: string): Files =>
  page({
    head: hint + sheet('/site.css'),
    top: '',
    files: { 'site.css': `@import "${OTHER}/small.css"; ${padding(60_000)}` },
  });
const inline = (bytes: number): Files => page({ head: `<style>${STYLE}${padding(bytes)}</style>`, top: '' });
const fromImageCdn = (name: string, bytes: number): Files =>
  page({
    top: `<img src="${VENDOR}${name}.png?w=${bytes / 100}" width="380" height="300">`,
    files: { [`${THIRD_PARTY_FOLDER}${name}.png`]: pngImage(bytes) },
  });
const FONT_FILES: Files = {
  [`${THIRD_PARTY_FOLDER}fonts.css`]: `@font-face { font-family: Own; src: url(own.ttf); font-display: swap } h1 { font-family: Own }`,
  [`${THIRD_PARTY_FOLDER}own.ttf`]: readFileSync(
    '/usr/share/fonts/truetype/liberation/LiberationMono-Regular.ttf',
  ),
};

const PLAIN = page({});
const PRECONNECT = `<link rel="preconnect" href="${OTHER}">`;

export const CHANGES: Record<string, [base: Files, head: Files]> = {
  'The stylesheet moves to a second origin': [PLAIN, page({ head: sheet(`${OTHER}/site.css`) })],
  'The hero moves to a second origin': [PLAIN, page({ top: hero('', OTHER) })],
  'A blocking script comes from a second origin': [
    PLAIN,
    withHead(`<script src="${OTHER}/app.js"></script>`),
  ],
  "A font host's stylesheet is added": [PLAIN, withHead(sheet(`${VENDOR}fonts.css?family=Own`), FONT_FILES)],
  'The hero moves to an image CDN': [PLAIN, fromImageCdn('small', 60_000)],
  'The hero grows by 100 KB on its image CDN': [
    fromImageCdn('small', 60_000),
    fromImageCdn('large', 160_000),
  ],
  'An async script comes from a second origin': [
    PLAIN,
    withHead(`<script async src="${OTHER}/app.js"></script>`),
  ],
  'The hero, after four thumbnails, loses fetchpriority': [
    page({ top: images('photo', 80) + hero('fetchpriority="high"') }),
    page({ top: images('photo', 80) + hero() }),
  ],
  'Four images are added below the first screen': [PLAIN, page({ bottom: images('photo', 380) })],
  'An async script of 150 KB is added': [PLAIN, withHead('<script async src="/large.js"></script>')],
  'A deferred script of 150 KB is added': [PLAIN, withHead('<script defer src="/large.js"></script>')],
  'A blocking script of 30 KB is added': [PLAIN, withHead('<script src="/app.js"></script>')],
  'A prefetch of 150 KB is added': [PLAIN, withHead('<link rel="prefetch" href="/large.js">')],
  'A script of 150 KB is preloaded': [PLAIN, withHead('<link rel="preload" as="script" href="/large.js">')],
  'An @import is added': [
    page({ top: '' }),
    page({ top: '', files: { 'site.css': `@import "small.css"; ${padding(8000)}` } }),
  ],
  'A small stylesheet is no longer inline': [inline(0), page({ head: sheet('/small.css'), top: '' })],
  'The stylesheet grows by 1 KB': [PLAIN, withCss(STYLE + padding(9000))],
  'The stylesheet grows by 50 KB': [PLAIN, withCss(STYLE + padding(58_000))],
  'The stylesheet is split in four': [
    PLAIN,
    page({
      head: [1, 2, 3, 4].map((n) => sheet(`/${n}.css`)).join(''),
      files: Object.fromEntries([1, 2, 3, 4].map((n) => [`${n}.css`, STYLE + padding(2000, n)])),
    }),
  ],
  'The hero grows by 100 KB': [PLAIN, page({ files: { 'hero.png': pngImage(160_000) } })],
  'The hero becomes lazy': [PLAIN, page({ top: hero('loading="lazy"') })],
  'A background image loses its preload': [
    background('<link rel="preload" as="image" href="/hero.png">'),
    background(''),
  ],
  'The HTML grows from 1 to 9 KB': [inline(0), inline(8000)],
  'The HTML grows from 9 to 21 KB': [inline(8000), inline(20_000)],
  'A preconnect is lost': [imported(PRECONNECT), imported('')],
  'A preconnect gets the wrong credentials mode': [
    imported(PRECONNECT),
    imported(PRECONNECT.replace('>', ' crossorigin>')),
  ],
};
