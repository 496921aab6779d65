// Our medians beside Lighthouse's with applied throttling, on the same host and browser.
// Usage: npm run bench:accuracy [-- <part of a page's name> <loads>]
import { fail } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { launch } from 'puppeteer-core';
import { findInstalledBrowser, isHeadlessShell } from '../src/browser/chromium/find.js';
import { browserArguments, warmUp } from '../src/browser/chromium/launch.js';
import { worstShiftWindow } from '../src/browser/vitals.js';
import { Blobs } from '../src/build/blobs.js';
import { takeSnapshot } from '../src/build/snapshot.js';
import { createCertificate } from '../src/host/certificate.js';
import { compressAhead } from '../src/host/compression.js';
import { Host } from '../src/host/host.js';
import { openProxy } from '../src/host/proxy.js';
import { Replays } from '../src/host/replay.js';
import { readServed } from '../src/host/serve-snapshot.js';
import { median, sum } from '../src/math.js';
import { METRICS } from '../src/model/metrics.js';
import { pageUrl, parseSiteUrl } from '../src/model/site-url.js';
import { formatMetric } from '../src/model/text/format.js';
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

const LOADS = Number(process.argv[3] ?? 3);
const COMPARED = [
  { name: 'lcp', audit: 'largest-contentful-paint', share: 0.05, amount: 60 },
  { name: 'fcp', audit: 'first-contentful-paint', share: 0.05, amount: 60 },
  { name: 'cls', audit: 'cumulative-layout-shift', share: 0, amount: 0.01 },
  { name: 'tbt', audit: 'total-blocking-time', share: 0.2, amount: 50 },
] as const;
interface Run {
  audits: Record<string, { numericValue?: number }>;
  /** From every shift in its trace, those that Chromium marks as following an input included. */
  tracedCls: number;
}

const scratch = scratchFolder();
const lighthouse = await peer('lighthouse');
const browser = findInstalledBrowser(undefined) ?? fail('Both tools need an installed Chromium.');

const made = (name: string, files: Files): BuiltSite => ({
  output: writeFiles(join(scratch, name), files),
  url: 'https://www.example.com/',
});
const isWanted = (name: string): boolean => name.includes(process.argv[2] ?? '');
const pages: [name: string, site: BuiltSite, path: string][] = [];
for (const generator of ['gatsby', 'hugo', 'eleventy', 'mkdocs'].filter(isWanted)) {
  const site = await realSite(generator);
  pages.push([generator, site, '/'], [generator, site, '/about/']);
}
pages.push(
  ['shifting', made('shifting', landingPage({ banner: true })), '/'],
  ['script-heavy', made('heavy', landingPage({ blockingScript: true, workMs: 600 })), '/'],
);

const rows: string[][] = [];
const misses: string[] = [];
for (const [name, site, path] of pages.filter(([own]) => isWanted(own))) {
  const report = await vitalsd(
    ['audit', site.output, '--url', site.url, '--page', path, '--samples', String(LOADS)],
    scratch,
  );
  const theirs = await runLighthouse(site, path);
  if (rows.length === 0) printMachine(report.browser);
  const cells = COMPARED.map(({ name: metric, audit, share, amount }) => {
    const ours = report.pages[0]?.metrics[metric]?.median ?? NaN;
    const reference = median(theirs.map(({ audits }) => audits[audit]?.numericValue ?? NaN));
    const agrees = Math.abs(ours - reference) <= Math.max(amount, reference * share);
    if (!agrees) misses.push(`${name} ${path} ${metric}`);
    return `${formatMetric(metric, ours).replace(' ms', '')} / ${formatMetric(metric, reference).replace(' ms', '')}${agrees ? '' : ' (miss)'}`;
  });
  rows.push([
    `${name} ${path}`,
    ...cells,
    formatMetric('cls', median(theirs.map(({ tracedCls }) => tracedCls))),
  ]);
  const lcps = theirs.map(({ audits }) =>
    Math.round(audits['largest-contentful-paint']?.numericValue ?? NaN),
  );
  console.error(
    `${name} ${path}: LCP ${report.pages[0]?.metrics.lcp?.samples.join(' ')} / ${lcps.join(' ')}`,
  );
}
printTable(
  ['Page', ...COMPARED.map(({ name }) => `${METRICS[name].label}, ours / theirs`), 'CLS in their trace'],
  rows,
);
target(
  `Every median agrees${misses.length > 0 ? `, but for ${misses.join(', ')}` : ''}`,
  misses.length === 0,
);

async function runLighthouse({ output, url }: BuiltSite, path: string): Promise<Run[]> {
  const blobs = new Blobs(join(scratch, 'blobs'));
  const { snapshot } = await takeSnapshot(output, blobs, {
    exclude: [],
    signal: new AbortController().signal,
  });
  await compressAhead(blobs, snapshot.files, 'br');
  const [site, certificate] = [parseSiteUrl(url), await createCertificate()];
  const served = await readServed({ site, snapshot, blobs });
  const host = new Host({
    ...DEFAULT_SETTINGS,
    site,
    served,
    credentials: [],
    replays: new Replays(scratch),
  });
  const proxy = await openProxy(certificate);
  return host.serve(proxy, async () => {
    const args = [
      ...browserArguments({ sandbox: false, spki: certificate.spki }),
      `--proxy-server=${proxy.url}`,
    ];
    // Like ours, its browser has drawn a page before. A cold one adds its own start to the first paint.
    const warm = await launch({
      executablePath: browser.path,
      headless: isHeadlessShell(browser) ? 'shell' : true,
      args,
    });
    try {
      await warmUp(warm);
      const runs: Run[] = [];
      while (runs.length < LOADS)
        runs.push(await runOnce(pageUrl(site, path), new URL(warm.wsEndpoint()).port));
      return runs;
    } finally {
      proxy.close();
      await warm.close();
    }
  });
}

async function runOnce(url: URL, port: string): Promise<Run> {
  const audits = `--only-audits=${COMPARED.map(({ audit }) => audit).join(',')}`;
  const output = [
    '--output=json',
    '--output-path=run.json',
    '--save-assets',
    '--quiet',
    '--no-enable-error-reporting',
  ];
  await execa(lighthouse, [url.href, `--port=${port}`, '--throttling-method=devtools', audits, ...output], {
    cwd: scratch,
  });
  const read = <T>(name: string): T => JSON.parse(readFileSync(join(scratch, name), 'utf8')) as T;
  const shifts = read<{
    traceEvents: { name: string; ts: number; args: { data: { weighted_score_delta: number } } }[];
  }>('run-0.trace.json')
    .traceEvents.filter(({ name }) => name === 'LayoutShift')
    .map(({ ts, args }) => ({ time: ts / 1000, score: args.data.weighted_score_delta, element: '' }));
  return {
    audits: read<Run>('run.json').audits,
    tracedCls: sum(worstShiftWindow(shifts).map(({ score }) => score)),
  };
}
