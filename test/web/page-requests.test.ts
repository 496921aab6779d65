import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { configOf, startDaemon } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { freePort } from '../support/servers.js';
import { NARROW, styledRepository } from '../support/sites.js';
import { visitor } from '../support/visitor.js';

needs('browser')('extra work on a page', () => {
  it('says when a restart lost it, and comes into view with downloads that have names', async () => {
    const [repo, gate] = [styledRepository(), folder()];
    const command = `while [ -e ${gate}/hold ]; do sleep 0.05; done; ${repo.site.build.command}`;
    const site = { ...repo.site, build: { ...repo.site.build, command }, triggers: { poll: false } };
    const dir = folder({ 'config.json': configOf(site, { ...NARROW, server: { port: await freePort() } }) });
    const daemon = await startDaemon(dir);
    await daemon.report(1);
    const { page, sees, press } = await visitor();
    await page.setViewport({ width: 900, height: 400 });
    await page.goto(`${daemon.url}/runs/1/page?path=/&profile=narrow`);

    // The request waits behind a run.
    write(gate, { hold: '' });
    repo.commit();
    await daemon.post('/api/sites/site/runs');
    await press('Record a filmstrip');
    await sees('queued');
    await daemon.stop();
    rmSync(join(gate, 'hold'));
    await startDaemon(dir);
    await sees('The request was lost');

    await press('Record a filmstrip');
    const section = await page.waitForSelector('#filmstrip');
    await expect.poll(() => section.isIntersectingViewport()).toBe(true);
    expect(await section.$$eval('a', (links) => links.map(({ download }) => download))).toEqual([
      'site-run-1-home-narrow-this-run.trace.json',
      'site-run-1-home-narrow-this-run.har',
    ]);
  });
});
