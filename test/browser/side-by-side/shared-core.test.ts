import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { MeetingPoint } from '../../../src/browser/side-by-side/meeting-point.js';
import { coreToShare } from '../../../src/browser/side-by-side/shared-core.js';
import { folder } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { never, useServices } from '../../support/services.js';

it('shares a core that the process may use, as in a container with a cpuset', () => {
  const status = 'Name:\tnode\nCpus_allowed_list:\t2-3,8\n';
  expect([0, 1, 2, 3].map((pid) => coreToShare(status, pid))).toEqual([2, 3, 8, 2]);
  expect(coreToShare('', 1)).toBeUndefined();
});

it('a load waits for the other, unless that has ended', async () => {
  const events = [];
  const point = new MeetingPoint(async () => void events.push('met'));
  const first = point.meet().then(() => events.push('first'));
  events.push('waiting');
  await Promise.all([first, point.meet()]);
  expect(events).toEqual(['waiting', 'met', 'first']);

  const alone = point.meet();
  point.leave();
  await Promise.all([alone, point.meet()]);
  expect(events).toHaveLength(3);
});

needs('browser')("a page's main thread", () => {
  const { servicesFor } = useServices();
  const coresOf = (pid) => /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1];
  /** The cores that the renderer of a new page may use. */
  const coresOfPage = (browser, before) =>
    browser.withIsolatedContext(never, async ({ tab }) => {
      await before?.();
      const session = await tab.page.browser().target().createCDPSession();
      const { processInfo } = await session.send('SystemInfo.getProcessInfo');
      return coresOf(Math.max(...processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => id)));
    });

  it.runIf(process.platform === 'linux')(
    'is moved to one core, if there is taskset, and no later one is',
    async () => {
      const { browser } = servicesFor({}, folder());
      expect(await coresOfPage(browser, () => browser.shareOneCore())).toMatch(/^\d+$/);
      expect(await coresOfPage(browser)).toBe(coresOf('self'));
      vi.stubEnv('PATH', folder());
      expect(await coresOfPage(browser, () => browser.shareOneCore())).toBe(coresOf('self'));
    },
  );
});
