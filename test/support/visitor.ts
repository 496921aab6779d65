import { createRequire } from 'node:module';
import { launch } from 'puppeteer-core';
import { expect, onTestFinished } from 'vitest';
import { findInstalledBrowser, isHeadlessShell } from '../../src/browser/chromium/find.js';
import { read } from './files.js';

/** Text that would show, or run, if it were taken for markup. */
export const MARKUP = '<img src=x onerror=alert(1)><b>*bold*</b> | [a](b) @team ]]> &amp;';

/** A person's browser. `problems` gathers script errors, refusals by the content policy, and requests to other hosts. */
export async function visitor() {
  const executable = findInstalledBrowser(undefined);
  const browser = await launch({
    executablePath: executable.path,
    headless: isHeadlessShell(executable) ? 'shell' : true,
    args: ['--no-sandbox'],
    pipe: true,
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('dialog', (dialog) => problems.push(dialog.message()) && dialog.dismiss());
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()),
  );
  page.on(
    'request',
    (request) => /^https?:\/\/(?!127\.0\.0\.1)/.test(request.url()) && problems.push(request.url()),
  );
  const text = () => page.evaluate(() => document.body.innerText);
  return {
    page,
    problems,
    text,
    sees: (expected) => expect.poll(text).toContain(expected),
    press: (label) => page.locator(`::-p-aria(${label})`).click(),
    /** What axe-core objects to and whether the page is wider than the screen: wide and light, then narrow and dark. */
    async barriers() {
      const found = [];
      await page.evaluate(read(createRequire(import.meta.url).resolve('axe-core/axe.min.js')));
      for (const [width, value] of [
        [390, 'dark'],
        [1200, 'light'],
      ]) {
        await page.setViewport({ width, height: 800 });
        await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value }]);
        const { violations } = await page.evaluate('axe.run({ preload: false })');
        found.push(
          ...violations
            .filter(({ impact }) => ['serious', 'critical'].includes(impact))
            .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
        );
        if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth))
          found.push(`wider than ${width} px`);
      }
      return found;
    },
  };
}
