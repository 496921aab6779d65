// Adds a heavy import to one lazy route of an app on each router, with no list of pages.
// Usage: npm run bench:routes
import { describeCause } from '../src/model/text/describe.js';
import { formatSeconds } from '../src/model/text/format.js';
import { buildVersion } from './commits/build.js';
import {
  printMachine,
  printTable,
  scratchFolder,
  target,
  timed,
  vitalsd,
  writeFiles,
} from './lib/workbench.js';
import { APPS, ORDERS } from './routes/apps.js';

const configOf = (site: object): string =>
  writeFiles(scratchFolder(), {
    'config.json': JSON.stringify({ sites: [{ name: 'app', source: { path: '.' }, spa: true, ...site }] }),
  });

const rows: (string | number)[][] = [];
for (const { site, files } of APPS) {
  const base = await buildVersion(site, 'base', files(false));
  const heavy = await buildVersion(site, 'heavy', files(true));
  // One order stands for all, so that the time is that of the verdict.
  const few = configOf({ discovery: { exclude: '/orders/[1-9]*' } });
  const compared = await timed(() => vitalsd(['compare', base, heavy, '--config', 'config.json'], few));
  const { pages, findings, browser } = compared.result;
  const regressed = pages
    .filter(({ comparison }) => comparison?.result === 'regressed')
    .map(({ path }) => path);
  const cause = findings[0]?.cause ? describeCause(findings[0].cause) : '';
  if (rows.length === 0) printMachine(browser);
  target(`${site.name}: that route alone fails`, regressed.join() === '/settings');
  target(`${site.name}: the package is named`, cause.includes('moment'));

  // With a build that is its own baseline, all the time goes to the search.
  const all = configOf({ journeys: [] });
  const search = await timed(() =>
    vitalsd(['compare', base, base, '--verdict-only', '--config', 'config.json'], all),
  );
  const found = search.result.discovery?.found ?? 0;
  target(`${site.name}: ${ORDERS} routes are found in 60 s`, found >= ORDERS && search.ms < 60_000);
  rows.push([
    site.name,
    regressed.join(', '),
    cause,
    formatSeconds(compared.ms),
    found,
    formatSeconds(search.ms),
  ]);
}
printTable(['Router', 'Regressed', 'First cause', 'Time', 'Pages found', 'Time'], rows);
