import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { findInstalledBrowser } from '../../src/browser/chromium/find.js';
import { type BuiltSite, peer } from './real-sites.js';
import { scratchFolder, timed, writeFiles } from './workbench.js';

/** Three runs of each of `count` pages that are spread over the list. */
export async function lighthouseMsPerPage(
  site: BuiltSite,
  pages: readonly { path: string }[],
  count: number,
): Promise<number> {
  const paths = Array.from(
    { length: count },
    (_, index) => pages[Math.floor(((index + 0.5) * pages.length) / count)]?.path ?? '/',
  );
  return (await timeLighthouseCi(site, paths, 3)) / count;
}

/** The ms that `lhci collect` takes, with our browser, which can look up no name but its own server's. */
export async function timeLighthouseCi(
  { output, url }: BuiltSite,
  paths: readonly string[],
  runs: number,
): Promise<number> {
  const lhci = await peer('lhci');
  const dir = scratchFolder();
  const base = new URL(url).pathname;
  cpSync(output, join(dir, 'served', base), { recursive: true });
  const settings = {
    onlyCategories: ['performance'],
    chromeFlags:
      '--no-sandbox --disable-background-networking --host-resolver-rules="MAP * ~NOTFOUND, EXCLUDE localhost"',
  };
  const options = {
    staticDistDir: 'served',
    url: paths.map((path) => `http://localhost${base}${path.slice(1)}`),
    numberOfRuns: runs,
    chromePath: findInstalledBrowser(undefined)?.path,
    settings,
  };
  writeFiles(dir, { 'lighthouserc.json': JSON.stringify({ ci: { collect: options } }) });
  const { ms } = await timed(() => execa(lhci, ['collect'], { cwd: dir, env: { NO_UPDATE_NOTIFIER: '1' } }));
  return ms;
}
