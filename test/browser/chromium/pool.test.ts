import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findInstalledBrowser, usualPlaces } from '../../../src/browser/chromium/find.js';
import { browserArguments, kill, launch } from '../../../src/browser/chromium/launch.js';
import { BrowserPool } from '../../../src/browser/chromium/pool.js';
import { folder } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { html } from '../../support/pages.js';
import { isRunning } from '../../support/programs.js';
import { listen } from '../../support/servers.js';
import { never, silent, useServices } from '../../support/services.js';

const { audit, browser } = useServices();

needs('browser')('the browser', () => {
  it('is replaced when it died between two runs', async () => {
    const { pid } = await browser.info();
    process.kill(-pid, 'SIGKILL');
    expect((await audit({ 'index.html': html() })).verdict).toBe('pass');
    expect((await browser.info()).pid).not.toBe(pid);
  });

  it.each(['SIGKILL', 'SIGSTOP'])(
    'is replaced after %s in mid-load, and the page is loaded again',
    async (signal) => {
      const { pid } = await browser.info();
      const restarts = browser.restarts;
      const live = await listen((_request, response) => {
        if (live.seen.length === 1) process.kill(-pid, signal);
        else response.writeHead(200, { 'content-type': 'text/html' }).end(html());
      });
      expect(await audit(null, { url: live.url, pages: ['/'] })).toMatchObject({ verdict: 'pass', loads: 2 });
      expect([browser.restarts - restarts, isRunning(pid)]).toEqual([1, false]);
    },
  );

  it('may die with our messages unread after Puppeteer has let go of its pipes', async () => {
    const options = { executable: findInstalledBrowser(undefined), sandbox: false, spki: '' };
    const { browser: frozen, shutDown } = await launch(options);
    onTestFinished(shutDown);
    const child = frozen.process();
    process.kill(-child.pid, 'SIGSTOP');
    // A thread that has not stopped yet could still read the message.
    await expect
      .poll(() => String(execFileSync('ps', ['-L', '-o', 'state=', '-p', `${child.pid}`])))
      .not.toMatch(/[^T\s]/);
    void frozen.version().catch(() => {});
    await frozen.disconnect();
    const closed = new Promise((resolve) => child.stdio[3].once('close', resolve));
    kill(frozen);
    // The pipe ends in a reset, which would be an uncaught exception if nothing listened for it.
    expect(await closed).toBe(true);
  });

  it('gives an error for a page that runs out of memory, and a result for the next', async () => {
    const hog = html('<script>for (const kept = []; ; ) kept.push(new Array(2e7).fill(0.5));</script>');
    const { pages } = await audit({ 'hog.html': hog, 'index.html': html() }, { pages: ['/hog.html', '/'] });
    // On a slow machine, the script is stopped for its time before it has filled the heap.
    expect(pages.map(({ error }) => error?.code)).toEqual([
      expect.stringMatching(/^(page-crashed|unresponsive)$/),
      undefined,
    ]);
  });

  it('hands out a context that was opened early once, and opens none in a short idle period', async () => {
    const contextsAfter = (idleMs) =>
      browser.withIsolatedContext(never, async ({ tab }, _signal, onIdle) => {
        onIdle(idleMs);
        const count = () => tab.page.browser().browserContexts().length - 1;
        await expect.poll(count).toBe(idleMs > 0 ? 2 : 1);
        return tab.page
          .browser()
          .browserContexts()
          .slice(1)
          .map(({ id }) => id);
      });
    const [, ahead] = await contextsAfter(60_000);
    expect(await contextsAfter(0)).toEqual([ahead]);
    expect(await contextsAfter(0)).not.toContain(ahead);
  });

  it('closes when it has been idle, and starts again when needed', async () => {
    const pool = new BrowserPool({ sandbox: false, concurrency: 1, idleMs: 200 }, silent);
    onTestFinished(() => pool.close());
    const { pid } = await pool.info();
    await expect.poll(() => isRunning(pid)).toBe(false);
    expect((await pool.info()).pid).not.toBe(pid);
    expect(pool.restarts).toBe(0);
  });
});

describe('finding a browser', () => {
  it('tries the config, then the variables, then PATH', () => {
    const names = ['configured', 'puppeteer', 'chrome-path', 'chromium', 'chromium-headless-shell'];
    const dir = folder(Object.fromEntries(names.map((name) => [name, ''])));
    for (const name of names) chmodSync(join(dir, name), 0o755);
    const env = { PATH: dir, PUPPETEER_EXECUTABLE_PATH: join(dir, 'puppeteer'), CHROME_PATH: 'chrome-path' };
    const found = [
      findInstalledBrowser(join(dir, 'configured'), env),
      findInstalledBrowser(undefined, env),
      findInstalledBrowser('', { ...env, PUPPETEER_EXECUTABLE_PATH: '' }),
      findInstalledBrowser(undefined, { PATH: dir }),
    ];
    expect(found.map(({ path }) => path.slice(dir.length + 1))).toEqual([
      'configured',
      'puppeteer',
      'chrome-path',
      'chromium-headless-shell',
    ]);
  });

  it('refuses a named browser that is not there', () => {
    expect(() => findInstalledBrowser(undefined, { CHROME_PATH: '/no/chrome' })).toThrow(
      'CHROME_PATH is "/no/chrome"',
    );
  });

  it('knows the usual places on macOS and Windows', () => {
    expect(usualPlaces('darwin', {})[0]).toBe('/Applications/Google Chrome.app/Contents/MacOS/Google Chrome');
    expect(usualPlaces('win32', { PROGRAMFILES: 'C:\\P' })[0]).toBe(
      'C:\\P\\Google\\Chrome\\Application\\chrome.exe',
    );
  });
});

it('turns the sandbox off only as root or when told to', () => {
  const isOff = (sandbox, isRoot) => browserArguments({ sandbox, spki: '' }, isRoot).includes('--no-sandbox');
  expect([isOff(true, false), isOff(true, true), isOff(false, false)]).toEqual([false, true, true]);
});
