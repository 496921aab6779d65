import { expect, it, onTestFinished } from 'vitest';
import { BrowserPool } from '../../src/browser/chromium/pool.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, noise } from '../support/pages.js';
import { never, silent } from '../support/services.js';
import { NARROW } from '../support/sites.js';

needs('chromium')('a full Chromium', () => {
  it("loads no pages of its window's own beside the one that is measured", async () => {
    const pool = new BrowserPool({ path: 'chromium', sandbox: false, concurrency: 1 }, silent);
    onTestFinished(() => pool.close());
    const addresses = await pool.withIsolatedContext(never, async ({ tab: { page } }) => {
      await page.screenshot();
      const session = await page.browser().target().createCDPSession();
      return (await session.send('Target.getTargets', { filter: [{}] })).targetInfos.map(({ url }) => url);
    });
    expect(new Set(addresses)).toEqual(new Set(['about:blank']));
  });

  it('needs no extra load because only its first one asks for a missing icon', async () => {
    const dir = folder({
      'index.html': html(`<h1>Hi</h1><script>fetch('/data.bin').then((reply) => reply.blob())</script>`),
      'data.bin': noise(400_000),
      'config.json': configOf(
        { source: { path: '.' }, profiles: ['narrow'], samples: 2 },
        { ...NARROW, browser: { path: 'chromium', sandbox: false } },
      ),
    });
    const run = async () => JSON.parse((await vitalsd(['run', '--json'], dir)).stdout);
    expect(await run()).toMatchObject({ browser: expect.stringMatching(/^Chrome/), loads: 3, probes: 1 });
    write(dir, { 'unrelated.txt': 'x' });
    expect((await run()).loads).toBe(0);
  });
});
