import { readdirSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { har as validateHar } from 'har-validator';
import { expect, it } from 'vitest';
import { adviseFolder } from '../../src/pipeline/advise/advise-site.js';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder, read, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, noise } from '../support/pages.js';
import { codes } from '../support/reports.js';
import { never, useServices } from '../support/services.js';
import { styled } from '../support/sites.js';
import { visitor } from '../support/visitor.js';

const FAR = { profiles: { far: { extends: 'unthrottled', width: 400, height: 400, rttMs: 300 } } };
const BLOCKED = {
  'index.html': html('<h1>Hello there</h1>', '<script src="/app.js"></script>'),
  'app.js': 'window.ready = true',
};

needs('browser')('advice', () => {
  const { servicesFor } = useServices();
  const adviseOn = (files, maxMs = 100_000) => {
    const dir = folder(files);
    const services = servicesFor({ profiles: ['far'], compare: { minMs: 120 } }, dir, FAR);
    return adviseFolder(
      services,
      { site: services.config.sites[0], isNamed: false, maxMs, signal: never },
      dir,
    );
  };

  it('recommends what measurably helps, once for each template, and nothing for a page that is fast', async () => {
    const { fixes, pages } = await adviseOn({
      ...BLOCKED,
      'same.html': `${BLOCKED['index.html']}<script type="module" src="/own.js"></script>`,
      'own.js': '',
      'fast.html': html('<main>Quick</main>'),
    });
    expect(pages.map(({ path }) => path)).toEqual(['/', '/fast.html']);
    expect(fixes).toMatchObject([{ kind: 'defer-scripts', page: '/', url: '/app.js', result: 'helps' }]);
    const { delta, low, high, pairs } = fixes[0].metrics.lcp;
    expect([low <= delta, delta <= high, high < 0, pairs >= 4]).toEqual([true, true, true, true]);
  });

  it('begins with the slowest page, and names those that it leaves out', async () => {
    const { pages, warnings } = await adviseOn({
      'index.html': html('<main>Quick</main>'),
      'same.html': html('<main>Quick too</main>'),
      'worst.html': html(
        `<script>setTimeout(() => (document.body.innerHTML = '<h1>At last</h1>'), 900)</script>`,
      ),
    });
    expect(pages.map(({ path }) => path)).toEqual(['/worst.html', '/']);
    expect(warnings).toMatchObject([{ code: 'pages-left-out', items: ['/same.html'] }]);
  });

  it.each([
    ['<h1>Hello</h1><script>ready.toString()</script>', 'window.ready = 1', /new error/],
    [
      '<h1>Hello there</h1><script>if (window.ready) document.body.style.background = "navy"</script>',
      'window.ready = 1',
      /screenshot/,
    ],
  ])('calls a fix that changes the page broken: %s', async (body, script, reason) => {
    const { fixes } = await adviseOn({
      'index.html': html(body, '<script src="/app.js"></script>'),
      'app.js': script,
    });
    expect(fixes).toMatchObject([{ result: 'breaks', reason: expect.stringMatching(reason) }]);
  });

  it('says what the time limit left untried', async () => {
    const advice = await adviseOn(BLOCKED, 200);
    expect([advice.fixes, advice.pages, codes(advice)]).toEqual([[], [], ['time-limit']]);
  });
});

needs('browser')('a filmstrip', () => {
  it('comes with a trace and a valid HAR that hold no credentials', async () => {
    const auth = { headers: { 'x-key': 'header-secret' }, cookies: { session: 'cookie-secret' } };
    const page = styled(
      `Hello<script>fetch('/site.css?' + document.cookie, { headers: { 'x-own': 'page-secret' } })</script>`,
    );
    const dir = folder({
      'config.json': configOf({ source: { path: 'site' }, auth }),
      'site/index.html': page,
      'site/site.css': '',
    });
    const report = JSON.parse(
      (await vitalsd(['run', '--json', '--page', '/', '--traces', 'traces'], dir)).stdout,
    );
    expect([report.loads, readdirSync(`${dir}/traces`)]).toEqual([
      1,
      ['index.unthrottled.candidate.har', 'index.unthrottled.candidate.trace.json'],
    ]);
    const [har, trace] = readdirSync(`${dir}/traces`).map((name) => read(dir, 'traces', name));
    expect(har + trace).not.toMatch(/(header|cookie|page)-secret/);
    expect((await validateHar(JSON.parse(har))).log.entries.map(({ response }) => response.status)).toEqual([
      200, 200, 200,
    ]);
    expect(JSON.parse(trace).traceEvents.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['TracingStartedInBrowser', 'navigationStart', 'Screenshot']),
    );
  });

  it("is recorded by the daemon for a regressed page, whose view's buttons queue advice and the scripts' analysis", async () => {
    const site = { source: { path: 'site' }, triggers: { watch: false }, compare: { filmstrips: true } };
    const dir = folder({
      'config.json': configOf(site),
      'site/index.html': `${styled()}<script src="/app.js" async></script>`,
      'site/site.css': 'h1 { color: navy }',
      'node_modules/busy/index.js': `window.busy = '${noise(600, 1).toString('hex')}';`,
      'node_modules/idle/index.js': `window.idle = () => '${noise(3000, 2).toString('hex')}';`,
    });
    const bundle = (contents) =>
      buildSync({
        stdin: { contents, resolveDir: dir },
        outfile: `${dir}/site/app.js`,
        bundle: true,
        minify: true,
        sourcemap: true,
      });
    bundle(`import 'busy';`);
    const daemon = await startDaemon(dir);
    await daemon.report(1);
    write(dir, { 'site/site.css': null });
    bundle(`import 'busy'; import 'idle';`);
    await daemon.post('/api/sites/site/runs');
    const { loads } = await daemon.report(2);
    const { page, sees, press, barriers, problems } = await visitor();
    await page.goto(`${daemon.url}/runs/2/page?path=/&profile=unthrottled`);
    await sees('Trace for DevTools');
    await press('Analyze scripts');
    await sees('Package or file');
    await press('Try fixes');
    await sees('No fix was found that measurably helps');
    const report = await daemon.report(2);
    const [idle, busy] = report.pages[0].scripts;
    expect([idle, busy]).toMatchObject([
      { name: 'idle', baseBytes: 0, unusedShare: expect.closeTo(1, 1) },
      { name: 'busy', baseBytes: expect.closeTo(busy.bytes, -2), unusedShare: 0 },
    ]);
    expect(
      await page.$$eval('.treemap .marked strong', (names) => names.map((name) => name.textContent)),
    ).toEqual(['idle']);
    const { base, candidate } = report.pages[0].filmstrip;
    expect(await page.$$eval('.filmstrip .wide .lcp img', (frames) => frames.length)).toBe(2);
    expect([report.loads, base.frames.length, typeof candidate.frames.at(-1)]).toEqual([
      loads,
      candidate.frames.length,
      'string',
    ]);
    expect([
      (await daemon.json(`/api/evidence/${base.har}`)).log.version,
      await barriers(),
      problems,
    ]).toEqual(['1.2', [], []]);
  });
});
