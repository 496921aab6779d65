import { expect, it } from 'vitest';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { linking, simulatedProject, weighing } from '../support/simulated.js';
import { visitor } from '../support/visitor.js';

const PAGES = Array.from({ length: 30 }, (_, n) => `page-${n}.html`);

/** Run 2 regresses, run 3 mends that, and run 4 breaks a budget. The daemon then adds a run that is an error. */
async function history() {
  const path = folder({
    'index.html': linking(['/site.css']),
    'site.css': 'a',
    ...Object.fromEntries(PAGES.map((name) => [name, linking([])])),
  });
  const { run, store, dataDir } = simulatedProject({ source: { path } });
  await run();
  write(path, { 'site.css': weighing(400) });
  await run();
  write(path, { 'site.css': 'a' });
  await run();
  await run({ budgets: [{ lcp: 1 }] });
  const part = (name, bytes) => ({ name, isFile: false, bytes, baseBytes: null, unusedShare: null });
  for (const [id, scripts] of [
    [1, [part('preact', 4000)]],
    [2, [part('moment', 20_000), part('preact', 4000)]],
  ])
    store().runs.amend(id, (report) => ({
      ...report,
      pages: report.pages.map((page) => (page.path === '/' ? { ...page, scripts } : page)),
      journeys: [{ ...report.pages[0], name: 'next', from: '/', navigation: 'hard' }],
    }));
  const site = { source: { path }, triggers: { watch: false }, build: { command: 'false', output: 'out' } };
  const dir = folder({ 'config.json': configOf(site, { dataDir }) });
  const daemon = await startDaemon(dir);
  await daemon.report(5);
  return { dir, daemon, ...(await visitor()) };
}

needs('browser')("a site's history", () => {
  it('is accepted only where that does something, after a question for an old run, and also from beside the daemon', async () => {
    const { dir, daemon, page, problems, sees, press, text } = await history();
    await page.goto(`${daemon.url}/runs/4`);
    await sees('over budget');
    expect(await text()).not.toContain('Accept as baseline');

    await page.goto(`${daemon.url}/runs/2`);
    await press('Accept as baseline');
    await expect.poll(() => problems).toEqual([expect.stringContaining('Run 2 is not the newest')]);
    expect((await daemon.json('/api/runs/2')).accepted).toBe(false);
    for (const id of ['2', '4']) await vitalsd(['accept', id], dir);
    await sees('accepted');
    await page.goto(`${daemon.url}/sites/site`);
    await expect.poll(text).toMatch(/Run 4\s+✕ failed ✓ accepted/);
  });

  it('is downloaded as it is shown, read by a finger, and found again as it was left', async () => {
    const { daemon, page, sees } = await history();
    const download = (label) =>
      page.$eval(`::-p-aria(${label})`, ({ href, download: name }) => ({ href, name }));
    await page.setViewport({ width: 900, height: 500, hasTouch: true });
    await page.goto(`${daemon.url}/sites/site?path=/&from=2020-01-01`);
    const chart = await page.waitForSelector('.chart .u-over');
    const csv = await download('CSV');
    const rowsOf = async (address) => (await (await fetch(address)).text()).trim().split('\n').length - 1;
    expect([
      csv.name,
      await rowsOf(csv.href),
      await rowsOf(csv.href.replace('since=20', 'since=21')),
    ]).toEqual(['site-history.csv', 4, 0]);

    await chart.scrollIntoView();
    const { x, y, width } = await chart.boundingBox();
    const caption = () => page.$eval('.chart figcaption', (element) => element.textContent);
    await page.touchscreen.touchStart(x + width * 0.1, y + 50);
    await expect.poll(caption).toContain('run 1');
    await page.touchscreen.touchMove(x + width * 0.3, y + 50);
    await expect.poll(caption).toMatch(/regressed.*run 2/);
    await page.touchscreen.touchEnd();
    await page.touchscreen.tap(x + width * 0.5, y + 50);
    await expect.poll(caption).toContain('run 3');

    await page.click('#pages th button');
    await page.click('#pages th button');
    const place = () =>
      page.evaluate(() => [Math.round(scrollY), document.querySelector('#pages tbody a')?.textContent]);
    const link = await page.$('#pages tbody a');
    await link.scrollIntoView();
    await page.evaluate(
      () => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))),
    );
    const before = await place();
    expect(before).toEqual([expect.toSatisfy((top) => top > 200), expect.stringContaining('/page-9')]);
    await link.click();
    await sees('Its history');
    await page.goBack();
    await expect.poll(place).toEqual(before);

    await page.goto(`${daemon.url}/runs/2`);
    await sees('Download the report');
    expect((await download('HTML')).name).toBe('site-run-2.html');
  });

  it('shows packages and journeys when runs are compared, and packages in the HTML report', async () => {
    const { daemon, page, sees, text } = await history();
    await page.goto(`${daemon.url}/runs/2/compare?with=1`);
    await sees('Journeys in both (1)');
    await page.goto(`${daemon.url}/runs/2/compare?with=1&path=/`);
    await expect.poll(text).toMatch(/moment\s+20 KB\s+new/);
    expect(await (await daemon.request('/api/runs/2/report.html')).text()).toContain('>moment</td>');
  });
});
