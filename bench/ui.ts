// The UI under vitalsd's own mobile audit.
import { METRICS } from '../src/model/metrics.js';
import { formatBytes, formatMetric } from '../src/model/text/format.js';
import { startDemo, VIEWS } from './lib/demo.js';
import { printMachine, printTable, scratchFolder, target, vitalsd } from './lib/workbench.js';

const NAMES = ['lcp', 'fcp', 'cls', 'tbt'] as const;

const daemon = await startDemo();
const flags = Object.values(VIEWS).flatMap((path) => ['--page', path]);
const { pages, browser } = await vitalsd(['audit', daemon.url, ...flags], scratchFolder()).finally(() =>
  daemon.stop(),
);
printMachine(browser);
printTable(
  ['View', ...NAMES.map((name) => METRICS[name].label), 'Size'],
  pages.map(({ path, metrics, transferBytes }) => [
    path,
    ...NAMES.map((name) => formatMetric(name, metrics[name]?.median ?? NaN)),
    formatBytes(transferBytes?.total ?? NaN),
  ]),
);
target(
  'Every vital is good',
  pages.length > 0 &&
    pages.every(({ metrics }) => NAMES.every((name) => (metrics[name]?.median ?? NaN) <= METRICS[name].good)),
);
