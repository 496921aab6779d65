// Our medians beside Lighthouse's with applied throttling, on the same host and browser.
// Usage: npm run bench:accuracy [-- <part of a page's name>]
import { join } from 'node:path';
import { execa } from 'execa';
import { findInstalledBrowser } from '../src/browser/find.js';
import { Blobs } from '../src/build/blobs.js';
import { freeze } from '../src/build/snapshot.js';
import { createCertificate } from '../src/host/certificate.js';
import { compressAhead } from '../src/host/compression.js';
import { readHostRules } from '../src/host/host-rules.js';
import { Host } from '../src/host/host.js';
import { Replays } from '../src/host/replay.js';
import { pageUrl, parseSiteUrl } from '../src/host/site-url.js';
import { formatMetric } from '../src/judge/format.js';
import { METRICS } from '../src/judge/metrics.js';
import { median } from '../src/judge/statistics.js';
import { DEFAULT_SETTINGS } from '../src/pages/target.js';
import { landingPage } from './lib/landing-page.js';
import { peer, realSite, type BuiltSite } from './lib/real-sites.js';
import {
  printMachine,
  printTable,
  scratchFolder,
  target,
  vitalsd,
  writeFiles,
  type Files,
} from './lib/workbench.js';

const LOADS = 3;
const COMPARED = [
  { name: 'lcp', audit: 'largest-contentful-paint', share: 0.05, amount: 60 },
  { name: 'fcp', audit: 'first-contentful-paint', share: 0.05, amount: 60 },
  { name: 'cls', audit: 'cumulative-layout-shift', share: 0, amount: 0.01 },
  { name: 'tbt', audit: 'total-blocking-time', share: 0.2, amount: 50 },
] as const;
type Audits = Record<string, { numericValue?: number }>;

const scratch = scratchFolder();
const lighthouse = await peer('lighthouse');
const browser = findInstalledBrowser(undefined)?.path;
if (!browser) throw new Error('Both tools need an installed Chromium.');

const made = (name: string, files: Files): BuiltSite => ({
  output: writeFiles(join(scratch, name), files),
  url: 'https://www.example.com/',
});
const pages: [name: string, site: BuiltSite, path: string][] = [];
for (const generator of ['gatsby', 'hugo', 'eleventy', 'mkdocs']) {
  const site = await realSite(generator);
  pages.push([generator, site, '/'], [generator, site, '/about/']);
}
pages.push(
  ['shifting', made('shifting', landingPage({ banner: true })), '/'],
  ['script-heavy', made('heavy', landingPage({ blockingScript: true, workMs: 600 })), '/'],
);

const rows: string[][] = [];
const misses: string[] = [];
for (const [name, site, path] of pages.filter(([own]) => own.includes(process.argv[2] ?? ''))) {
  const report = await vitalsd(
    ['audit', site.output, '--url', site.url, '--page', path, '--samples', String(LOADS)],
    scratch,
  );
  const theirs = await runLighthouse(site, path);
  if (rows.length === 0) printMachine(report.browser);
  const cells = COMPARED.map(({ name: metric, audit, share, amount }) => {
    const ours = report.pages[0]?.metrics[metric]?.median ?? NaN;
    const reference = median(theirs.map((audits) => audits[audit]?.numericValue ?? NaN));
    const agrees = Math.abs(ours - reference) <= Math.max(amount, reference * share);
    if (!agrees) misses.push(`${name} ${path} ${metric}`);
    return `${formatMetric(metric, ours).replace(' ms', '')} / ${formatMetric(metric, reference).replace(' ms', '')}${agrees ? '' : ' (miss)'}`;
  });
  rows.push([`${name} ${path}`, ...cells]);
  console.error(rows.at(-1)?.join(' | '));
}
printTable(['Page', ...COMPARED.map(({ name }) => `${METRICS[name].label}, ours / theirs`)], rows);
target(
  `Every median agrees${misses.length > 0 ? `, but for ${misses.join(', ')}` : ''}`,
  misses.length === 0,
);

async function runLighthouse({ output, url }: BuiltSite, path: string): Promise<Audits[]> {
  const blobs = new Blobs(join(scratch, 'blobs'));
  const { snapshot } = await freeze(output, blobs, { exclude: [], signal: new AbortController().signal });
  await compressAhead(blobs, snapshot.files, 'br');
  const [site, certificate] = [parseSiteUrl(url), await createCertificate()];
  const served = { site, snapshot, blobs, rules: await readHostRules(snapshot, blobs), spa: false };
  const host = new Host({
    ...DEFAULT_SETTINGS,
    certificate,
    site,
    served,
    credentials: [],
    replays: new Replays(scratch),
  });
  return host.serve(async (proxyUrl) => {
    const flags = `--headless --no-sandbox --proxy-server=${proxyUrl} --ignore-certificate-errors-spki-list=${certificate.spki}`;
    const options = [
      '--throttling-method=devtools',
      `--only-audits=${COMPARED.map(({ audit }) => audit).join(',')}`,
      '--output=json',
      '--quiet',
    ];
    const results: Audits[] = [];
    while (results.length < LOADS) {
      const { stdout } = await execa(
        lighthouse,
        [pageUrl(site, path).href, ...options, '--no-enable-error-reporting', `--chrome-flags=${flags}`],
        {
          env: { CHROME_PATH: browser },
        },
      );
      results.push((JSON.parse(stdout) as { audits: Audits }).audits);
    }
    return results;
  });
}
