// Plants regressions on pages outside the sample, and checks that none of them passes as checked.
// Usage: npm run bench:unsampled [-- <name of a generated site>... | <built folder> --url <URL> [--exclude <glob>]...]
import { fail } from 'node:assert';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { createProject, replaceFolder, run } from './commits/project.js';
import { MAIN, NEVER, printTable, scratchFolder, target, writeFiles, type Files } from './lib/workbench.js';
import type { BuiltSite } from './lib/real-sites.js';
import { Blobs } from '../src/build/blobs.js';
import { takeSnapshot } from '../src/build/snapshot.js';
import { discoverySchema } from '../src/config/schema/page.js';
import { readServed } from '../src/host/snapshot/serve-snapshot.js';
import { parseSiteUrl } from '../src/model/site-url.js';
import { describeCause } from '../src/model/text/describe.js';
import { formatSeconds } from '../src/model/text/format.js';
import { discover } from '../src/pages/discover.js';
import { selectPages } from '../src/pages/select.js';
import { builtSite } from './commits/all-sites.js';
import { pngImage, padding, busy } from './lib/content.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { url: { type: 'string' }, exclude: { type: 'string', multiple: true, default: [] } },
});
const SAMPLE = 3;
const HERO = '<img src="BASE/planted/hero.png" width="400" height="500" style="position:fixed;z-index:9999">';
/** Its address is put together, so no reading of the sources finds it. */
const NOTICE = `<script>fetch('BASE/planted/' + ['notice', 'csv'].join('.')).then((reply) => reply.text()).then((text) => {
  document.body.insertAdjacentHTML('afterbegin', '<p style="position:fixed;z-index:9999;font-size:40px">' + text.slice(0, 400)) })</script>`;
const NOTICE_TEXT = 'The road is closed. '.repeat(20);

const rows: (string | number)[][] = [];
let passedAsChecked = 0;
let falseAlarms = 0;
for (const name of positionals.length > 0 ? positionals : ['vitepress-large', 'docusaurus-large']) {
  // npm runs a script in the package's folder, wherever it was called from.
  const output = resolve(process.env.INIT_CWD ?? '.', name);
  await plantIn(
    basename(name),
    values.url === undefined ? await builtSite(name) : { output, url: values.url },
  );
}
printTable(
  ['Site', 'Regression in', 'Result', 'First cause', 'Identical / probed / paired / unchecked', 'Time'],
  rows,
);
target(`No planted page passes as checked (${passedAsChecked} of ${rows.length} do)`, passedAsChecked === 0);
target(`No other page regresses (${falseAlarms} do)`, falseAlarms === 0);

async function plantIn(name: string, { output, url }: BuiltSite): Promise<void> {
  const project = createProject({ name, url }, MAIN, { exclude: values.exclude, maxPages: SAMPLE });
  const dir = join(project.dir, 'site');
  const base = new URL(url).pathname.replace(/\/$/, '');
  replaceFolder(dir, output);
  const [styled = '', scripted = '', pictured = '', noticed = ''] = (await unsampledPages(dir, url)).slice(
    -4,
  );
  const fileOf = (path: string): string => path.replace(/\/$/, '/index').replace(/(\.html)?$/, '.html');
  const htmlOf = (path: string): string => readFileSync(join(dir, fileOf(path)), 'utf8');
  const edited = (path: string, tag: RegExp, markup: string): Files => ({
    [fileOf(path)]: htmlOf(path).replace(tag, (found) => found + markup.replace('BASE', base)),
  });
  const sharedFile = (path: string, pattern: RegExp): string => {
    const addresses = [...htmlOf(path).matchAll(pattern)].map(
      ([, address = '']) => new URL(address, url + path.slice(1)),
    );
    const files = addresses.map(({ pathname }) => join(dir, pathname.slice(base.length)));
    return files.find((file) => existsSync(file)) ?? fail(`${path} has no such file.`);
  };
  writeFiles(dir, {
    ...edited(styled, /<body/, ' data-planted'),
    ...edited(pictured, /<body[^>]*>/, HERO),
    ...edited(noticed, /<body[^>]*>/, NOTICE),
    'planted/hero.png': pngImage(20_000),
    'planted/notice.csv': NOTICE_TEXT,
  });
  const first = await run(project, 'first audit');
  if (first.report.pages.some(({ path }) => [styled, scripted, pictured, noticed].includes(path)))
    fail('A planted page is in the sample.');

  const check = async (plants: Record<string, string>): Promise<void> => {
    const { report, ms } = await run(project, Object.keys(plants).join(' and '));
    const { identical, probed, paired, unchecked = 0 } = report.coverage ?? {};
    for (const [kind, path] of Object.entries(plants)) {
      const { result = unchecked > 0 ? 'not listed' : 'identical', causes = [] } =
        report.pages.find((page) => page.path === path)?.comparison ?? {};
      passedAsChecked += Number(/unchanged|improved|identical/.test(result));
      const cause = causes[0] ? describeCause(causes[0]) : '';
      rows.push([
        name,
        kind,
        result,
        cause,
        [identical, probed, paired, unchecked].join(' / '),
        formatSeconds(ms),
      ]);
    }
    const others = report.pages.filter(({ path }) => !Object.values(plants).includes(path));
    falseAlarms += others.filter(({ comparison }) => comparison?.result === 'regressed').length;
  };
  // The shared files come apart from these, since they have every page probed.
  writeFiles(dir, {
    'planted/hero.png': pngImage(320_000),
    'planted/notice.csv': NOTICE_TEXT + padding(400_000),
  });
  await check({ 'An image': pictured, 'A data file': noticed });

  writeFiles(dir, { 'planted/hero.png': pngImage(20_000), 'planted/notice.csv': NOTICE_TEXT });
  const fadeIn = 'body[data-planted]{animation:planted 3s}@keyframes planted{from,to{visibility:hidden}}';
  appendFileSync(sharedFile(styled, /stylesheet" href="([^"]+)"/g), `\n${fadeIn}`);
  const work = `if (location.pathname === ${JSON.stringify(base + scripted)}) setTimeout(() => { ${busy(1500)} }, 500);`;
  appendFileSync(sharedFile(scripted, /<script[^>]* src="([^"]+)"/g), `\n;${work}`);
  await check({ 'A shared stylesheet': styled, 'A shared script': scripted });
}

async function unsampledPages(dir: string, url: string): Promise<string[]> {
  const blobs = new Blobs(scratchFolder());
  const { snapshot } = await takeSnapshot(dir, blobs, { exclude: [], signal: NEVER });
  const found = await discover(await readServed({ site: parseSiteUrl(url), snapshot, blobs }), true);
  const { others } = await selectPages(
    found,
    discoverySchema.parse({ exclude: values.exclude, maxPages: SAMPLE }),
    blobs,
    [],
  );
  return others.map(({ path }) => path);
}
