// Makes docs/screenshot.png from a real run, and prints that run as a terminal shows it.
import { join } from 'node:path';
import { launch } from 'puppeteer-core';
import { startDemo, VIEWS } from '../bench/lib/demo.js';
import { ROOT } from '../bench/lib/workbench.js';
import { findInstalledBrowser } from '../src/browser/chromium/find.js';
import { renderReport } from '../src/cli/render.js';

const daemon = await startDemo();
const browser = await launch({
  executablePath: findInstalledBrowser(undefined)?.path,
  headless: 'shell',
  args: ['--no-sandbox'],
});
try {
  const page = await browser.newPage();
  const report = await daemon.report(3);
  const path = report.pages.find(({ filmstrip }) => filmstrip)?.path ?? '/';
  await page.setViewport({ width: 1200, height: 1120, deviceScaleFactor: 1.5 });
  await page.goto(`${daemon.url}${VIEWS.run}/page?path=${path}`);
  await page.waitForSelector('.filmstrip');
  await page.waitForFunction(() => [...document.images].every(({ complete }) => complete));
  const height = await page.$eval(
    '.card:has(.filmstrip)',
    (card) => card.getBoundingClientRect().bottom + 14,
  );
  await page.screenshot({
    path: join(ROOT, 'docs/screenshot.png'),
    clip: { x: 0, y: 0, width: 1200, height },
  });
  console.log(renderReport(report));
} finally {
  await browser.close();
  await daemon.stop();
}
