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
  await page.setViewport({ width: 1100, height: 740, deviceScaleFactor: 1.5 });
  await page.goto(daemon.url + VIEWS.run);
  await page.waitForSelector('.finding');
  await page.screenshot({ path: join(ROOT, 'docs/screenshot.png') });
  console.log(renderReport(await daemon.report(3)));
} finally {
  await browser.close();
  await daemon.stop();
}
