import { expect, it, onTestFinished } from 'vitest';
import { BrowserPool } from '../../src/browser/pool.js';
import { needs } from '../support/needs.js';
import { never, silent } from '../support/rig.js';

needs('chromium')('a full Chromium', () => {
  it("loads no pages of its window's own beside the one that is measured", async () => {
    const pool = new BrowserPool({ path: 'chromium', sandbox: false, concurrency: 1 }, silent);
    onTestFinished(() => pool.close());
    const addresses = await pool.withBooth(never, async ({ tab: { page } }) => {
      await page.screenshot();
      const session = await page.browser().target().createCDPSession();
      return (await session.send('Target.getTargets', { filter: [{}] })).targetInfos.map(({ url }) => url);
    });
    expect(new Set(addresses)).toEqual(new Set(['about:blank']));
  });
});
