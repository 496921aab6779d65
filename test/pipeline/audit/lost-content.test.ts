// Pages that look faster, or slower, than they are.
import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { folder, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { html, padding, paragraphs, pngImage } from '../../support/pages.js';
import { codes, warning } from '../../support/reports.js';
import { useServices } from '../../support/services.js';
import { NARROW } from '../../support/sites.js';

const HERO = '<img src="/hero.png" width="400" height="400">';
const CSS = '<link rel="stylesheet" href="/site.css">';
const RULES = Array.from({ length: 30 }, (_, n) => `.c${n}, p { margin: ${n}px }`).join('');
const FILES = { 'hero.png': pngImage(80_000), 'site.css': RULES + padding(80_000) };

needs('browser')('a page', () => {
  const { project } = useServices();
  async function compare(base, head) {
    const path = folder({ ...FILES, ...base });
    const { run } = project(
      { source: { path }, profiles: ['narrow'], compare: { minMs: 200, falseAlarmRate: 0.05 } },
      NARROW,
    );
    await run();
    write(path, head);
    const report = await run();
    return { ...report.pages[0], verdict: report.verdict };
  }

  it.each([
    ['its LCP image', html(`<p>Hello</p>${HERO}`), html('<p>Hello</p>'), /LCP element .*img/],
    ['its styles', html(paragraphs(5), CSS), html(paragraphs(5)), /styles/],
    ['its text', html(paragraphs(40)), html(paragraphs(1)), /text fell/],
  ])('that lost %s has not improved, and a warning says so', async (_, base, head, lost) => {
    const page = await compare({ 'index.html': base }, { 'index.html': head });
    expect(page.comparison.result).toBe('unchanged');
    expect(warning(page, 'content-lost')).toMatch(lost);
  });

  it('whose image is now faded in late has regressed, though LCP no longer counts the image', async () => {
    const fade =
      '<style>img { opacity: 0; animation: show 100ms 1500ms forwards } @keyframes show { to { opacity: 1 } }</style>';
    const page = await compare(
      { 'index.html': html(`<p>Hello</p>${HERO}`) },
      { 'index.html': html(`<p>Hello</p>${HERO}`, fade) },
    );
    expect(page.comparison).toMatchObject({ result: 'regressed', metrics: { lcp: { result: 'regressed' } } });
  });

  it('has broken if a framework logs an error and shows a notice in place of its content', async () => {
    const app = (value) =>
      `try { document.title = ${value}.name } catch (error) { console.error(error); document.querySelector('main').innerHTML = '<h2>Sorry</h2>' }`;
    const index = html(`<main>${paragraphs(10)}</main><script defer src="/app.js"></script>`);
    const page = await compare(
      { 'index.html': index, 'app.js': app('window') },
      { 'app.js': app('window.missing') },
    );
    expect([page.verdict, page.comparison.causes[0].kind]).toEqual(['fail', 'script-error']);
  });

  it.each([
    ['no longer draws it', `main.innerHTML = '${paragraphs(10)}'`, 'main.title = 1', ''],
    ['wipes it', '', `main.innerHTML = 'Loading'`, paragraphs(10)],
  ])('has broken if a script %s without an error, and keeps its baseline', async (_, good, bad, content) => {
    const frame = `<nav>${paragraphs(8)}</nav><main id="main">${content}</main><footer>${paragraphs(8)}</footer>`;
    const path = folder({ 'index.html': html(`${frame}<script src="/app.js"></script>`), 'app.js': good });
    const { run } = project({ source: { path } });
    await run();
    write(path, { 'app.js': bad });
    const broken = await run();
    expect([broken.verdict, broken.findings[0].cause.kind, (await run()).verdict]).toEqual([
      'fail',
      'emptied',
      'fail',
    ]);
    write(path, { 'app.js': good });
    expect(await run()).toMatchObject({ verdict: 'pass', loads: 0 });
  });

  it('that is the entry page is judged though it only forwards', async () => {
    const stub = (seconds) => ({
      'index.html': html('', `<meta http-equiv="refresh" content="${seconds}; url=/en/">`),
    });
    const page = await compare({ ...stub(0), 'en/index.html': html(paragraphs(1)) }, stub(1));
    expect([page.path, page.verdict, page.comparison.causes[0].text]).toEqual([
      '/',
      'fail',
      expect.stringMatching(/^the redirect to \/en\/ comes [\d,]+ ms later/),
    ]);
  });

  it('has broken if a script no longer passes its integrity check', async () => {
    const integrity = `sha256-${createHash('sha256').update('1').digest('base64')}`;
    const index = html(paragraphs(1), `<script src="/a.js" integrity="${integrity}"></script>`);
    const page = await compare({ 'index.html': index, 'a.js': '1' }, { 'a.js': '2' });
    expect(page.comparison.causes[0].text).toBe('script now fails its integrity check');
  });

  it('that now serves what a blocked host served is not compared, and says why', async () => {
    const page = await compare(
      { 'index.html': html(paragraphs(5), '<link rel="stylesheet" href="https://fonts.example/css">') },
      { 'index.html': html(paragraphs(5), CSS) },
    );
    expect([page.verdict, codes(page)]).toEqual(['pass', ['not-comparable']]);
    expect(warning(page, 'not-comparable')).toContain('fonts.example');
  });
});
