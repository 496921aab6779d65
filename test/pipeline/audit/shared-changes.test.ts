import { expect, it } from 'vitest';
import { breaksBudget } from '../../../src/model/report.js';
import { folder, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { afterPaint, html, noise } from '../../support/pages.js';
import { useServices } from '../../support/services.js';
import { NARROW } from '../../support/sites.js';

const NAMES = ['index', 'a', 'b', 'c'];
const prefetch = (url) =>
  `document.head.append(Object.assign(document.createElement('link'), { rel: 'prefetch', href: '${url}' }));`;
const site = (code, files, footer = '') => ({
  ...Object.fromEntries(
    NAMES.map((name) => [
      `${name}.html`,
      html(`<h1>Page ${name}</h1><p>${footer}</p>${afterPaint(50, code)}`),
    ]),
  ),
  ...files,
});

needs('browser')('a change that reaches every page', () => {
  const { project } = useServices();
  const start = async (files, settings = {}) => {
    const dir = folder(files);
    const { run } = project(
      {
        source: { path: dir },
        build: { command: null, output: '.' },
        profiles: ['narrow'],
        compare: { minMs: 200, falseAlarmRate: 0.05 },
        ...settings,
      },
      NARROW,
    );
    await run();
    const after = (next, changes) => {
      write(dir, { ...Object.fromEntries(Object.keys(files).map((name) => [name, null])), ...next });
      files = next;
      return run(changes);
    };
    return { run, after };
  };
  const sizes = ({ pages }) => pages.map(({ transferBytes }) => transferBytes.total);

  it('takes no timed load if they only prefetch it, and their sizes are those of a fresh load', async () => {
    const chunk = (hash, bytes) =>
      site(prefetch(`/next.${hash}.js`), { [`next.${hash}.js`]: `"${noise(bytes)}"` });
    const { after, run } = await start(chunk('3f9a1c0d', 1000));
    const grown = await after(chunk('77be02e4', 9000));
    expect([grown.verdict, grown.loads - grown.probes, (await run()).loads]).toEqual(['pass', 0, 0]);
    const over = await after(chunk('c0ffee12', 30_000), { budgets: [{ bytes: { total: 15_000 } }] });
    expect([over.verdict, over.loads - over.probes, over.growth]).toEqual(['fail', 0, []]);
    const fresh = await after(chunk('77be02e4', 9000), { compare: { reuseFor: '0s' } });
    // The size of the headers varies a little from load to load.
    for (const [index, size] of sizes(fresh).entries())
      expect(Math.abs(sizes(grown)[index] - size)).toBeLessThan(100);
  });

  it('counts towards the size budget of a page outside the sample, though it is only prefetched', async () => {
    const built = (bytes) => site(prefetch('/next.js'), { 'next.js': `"${noise(bytes)}"` });
    const { after } = await start(built(1000), {
      discovery: { maxPages: 1 },
      budgets: [{ pages: '/c.html', bytes: { total: 15_000 } }],
    });
    const { verdict, pages } = await after(built(30_000));
    expect([verdict, pages.filter(breaksBudget).map(({ path }) => path)]).toEqual(['fail', ['/c.html']]);
  });

  it('is not cleared for a page that failed with earlier data, and shows a request that was dropped', async () => {
    const code = `fetch('/data.json').then((reply) => reply.json()).then(({ more }) => more && fetch('/more.json'))`;
    const built = (data) => site(code, { 'data.json': JSON.stringify(data), 'more.json': '1' });
    const { after } = await start(built({ more: false }), {
      budgets: [{ pages: '/c.html', requests: { total: 2 } }],
    });
    for (const words of [1, 22]) expect((await after(built({ more: true, words }))).verdict).toBe('fail');
    const { verdict, pages } = await after(built({ more: false, words: 22 }));
    expect([verdict, pages.map(({ requests }) => requests.total)]).toEqual(['pass', [2, 2, 2, 2]]);
  });

  it('is probed on every page, be it only late data or a timestamp', async () => {
    const code = `fetch('/data.json').then((reply) => reply.json()).then(({ banner }) => {
      document.body.style.marginTop = banner + 'px' })`;
    const built = (data, time) => site(code, { 'data.json': JSON.stringify(data) }, time);
    const { after, run } = await start(built({ banner: 0, words: 1 }, '2025-03-03 09:14:07'));
    const probed = ({ coverage }) => coverage.probed;

    const indexed = await after(built({ banner: 0, words: 22 }, '2025-03-03 09:14:07'));
    const rebuilt = await after(built({ banner: 0, words: 22 }, '2025-03-04 16:52:38'));
    for (const report of [indexed, rebuilt])
      expect([report.verdict, probed(report), report.loads - report.probes]).toEqual(['pass', 4, 0]);
    expect((await run()).loads).toBe(0);

    const words = noise(60_000).toString('base64url');
    const { growth, ...larger } = await after(built({ banner: 0, words }, '2025-03-04 16:52:38'));
    expect([probed(larger), growth.map(({ url, pages }) => [url, pages.length])]).toEqual([
      4,
      [['/data.json', 4]],
    ]);

    const shifted = await after(built({ banner: 300, words: 22 }, '2025-03-04 16:52:38'));
    expect(shifted.pages.map(({ comparison }) => comparison.result)).toEqual(Array(4).fill('regressed'));
  });
});
