// Whether our loads end too soon: our medians beside those of a plain load that waits 10 s more.
// Usage: npm run bench:accuracy [-- <part of a page's name> <loads>]
import { fail } from 'node:assert';
import { join } from 'node:path';
import { launch } from 'puppeteer-core';
import { findInstalledBrowser, isHeadlessShell } from '../src/browser/chromium/find.js';
import { browserArguments, warmUp } from '../src/browser/chromium/launch.js';
import { Blobs } from '../src/build/blobs.js';
import { takeSnapshot } from '../src/build/snapshot.js';
import { createCertificate } from '../src/host/proxy/certificate.js';
import { compressAhead } from '../src/host/proxy/compression.js';
import { Host } from '../src/host/host.js';
import { openProxy } from '../src/host/proxy/proxy.js';
import { Replays } from '../src/host/third-parties/replays.js';
import { readServed } from '../src/host/snapshot/serve-snapshot.js';
import { median } from '../src/util/math.js';
import { METRICS } from '../src/model/metrics.js';
import { pageUrl, parseSiteUrl } from '../src/model/site-url.js';
import { formatMetric } from '../src/model/text/format.js';
import { DEFAULT_SETTINGS } from '../src/pages/target.js';
import { builtSite } from './commits/all-sites.js';
import { landingPage } from './lib/landing-page.js';
import { plainLoad, type Vitals } from './lib/plain-load.js';
import type { BuiltSite } from './lib/real-sites.js';
import {
  NEVER,
  printMachine,
  printTable,
  scratchFolder,
  target,
  vitalsd,
  writeFiles,
} from './lib/workbench.js';
import { BUILT_IN_PROFILES } from '../src/config/schema/profiles.js';
import { Shaper } from '../src/host/proxy/shaper.js';
import { StaticFiles } from '../src/host/third-parties/static-files.js';
import { mobileSlowdown } from './lib/slowdown.js';

const [WANTED, LOADS] = [process.argv[2] ?? '', Number(process.argv[3] ?? 6)];
const COMPARED = [
  { name: 'lcp', share: 0.05, amount: 60 },
  { name: 'fcp', share: 0.05, amount: 60 },
  { name: 'cls', share: 0, amount: 0.01 },
  { name: 'tbt', share: 0.2, amount: 50 },
] as const;
/** Both sides use this link, so that only the end of the load differs. A plain load cannot tell it of a new priority. */
const LINK = { ...BUILT_IN_PROFILES.mobile.link, priorities: false };
const CONFIG = { sites: [{ name: 'bench', source: { path: '.' }, priorities: false }] };

const scratch = writeFiles(scratchFolder(), { 'config.json': JSON.stringify(CONFIG) });
const browser = findInstalledBrowser(undefined) ?? fail('The plain load needs an installed Chromium.');

const pages: [name: string, site: BuiltSite, path: string][] = [];
for (const name of ['hugo', 'mkdocs', 'vitepress-large', 'docusaurus-large']) {
  const site = name.includes(WANTED) && (await builtSite(name));
  if (site) pages.push([name, site, site.post]);
}
if ('landing'.includes(WANTED)) {
  const output = writeFiles(join(scratch, 'landing'), landingPage({ banner: true, workMs: 600 }));
  pages.push(['landing', { output, url: 'https://www.example.com/' }, '/']);
}

const rows: string[][] = [];
const misses: string[] = [];
for (const [name, site, path] of pages) {
  const flags = ['--url', site.url, '--page', path, '--samples', String(LOADS), '--config', 'config.json'];
  // Half of the plain loads come before ours and half after, so that a drift of the machine favours neither.
  const plain = await plainLoads(site, path);
  const report = await vitalsd(['audit', site.output, ...flags], scratch);
  plain.push(...(await plainLoads(site, path)));
  if (rows.length === 0) printMachine(report.browser);
  const cells = COMPARED.map(({ name: metric, share, amount }) => {
    const { median: ours = NaN, samples = [] } = report.pages[0]?.metrics[metric] ?? {};
    const values = plain.map((load) => load[metric]);
    const agrees = Math.abs(ours - median(values)) <= Math.max(amount, median(values) * share);
    if (!agrees) misses.push(`${name} ${metric}`);
    const shown = (value: number): string => formatMetric(metric, value).replace(' ms', '');
    console.error(`${name} ${metric}: ${samples.map(shown).join(' ')} / ${values.map(shown).join(' ')}`);
    return `${shown(ours)} / ${shown(median(values))}${agrees ? '' : ' (miss)'}`;
  });
  rows.push([name, ...cells]);
}
printTable(['Page', ...COMPARED.map(({ name }) => `${METRICS[name].label}, ours / plain`)], rows);
target(
  `Every median agrees${misses.length > 0 ? `, but for ${misses.join(', ')}` : ''}`,
  misses.length === 0,
);

/** Our host serves the files over the link, and has no other part in these loads. */
async function plainLoads({ output, url }: BuiltSite, path: string): Promise<Vitals[]> {
  const blobs = new Blobs(join(scratch, 'blobs'));
  const { snapshot } = await takeSnapshot(output, blobs, { exclude: [], signal: NEVER });
  await compressAhead(blobs, snapshot.files, 'br');
  const [site, certificate] = [parseSiteUrl(url), await createCertificate()];
  const served = await readServed({ site, snapshot, blobs });
  const replays = new Replays(scratch);
  const proxy = await openProxy(certificate);
  const plain = await launch({
    executablePath: browser.path,
    headless: isHeadlessShell(browser) ? 'shell' : true,
    args: [...browserArguments({ sandbox: false, spki: certificate.spki }), `--proxy-server=${proxy.url}`],
  });
  try {
    const cpuSlowdown = await mobileSlowdown();
    // A cold browser adds its own start to the first paint.
    await warmUp(plain);
    const loads: Vitals[] = [];
    while (loads.length < LOADS / 2) {
      const host = new Host({
        ...DEFAULT_SETTINGS,
        site,
        served,
        credentials: [],
        replays,
        staticFiles: new StaticFiles(replays, NEVER),
        shaper: new Shaper(LINK),
      });
      loads.push(
        await host.serve(proxy, () =>
          plainLoad(plain, pageUrl(site, path).href, { waitMs: 10_000, cpuSlowdown }),
        ),
      );
    }
    return loads;
  } finally {
    proxy.close();
    await plain.close();
  }
}
