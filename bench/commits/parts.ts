import type { MetricName } from '../../src/model/metrics.js';
import type { PageReport } from '../../src/model/report.js';
import { formatSeconds } from '../../src/model/text/format.js';
import { lcpGrowth } from '../lib/creep.js';
import { lighthouseMsPerPage } from '../lib/lighthouse-ci.js';
import { withOneCoreBusy } from '../lib/workbench.js';
import { SITES } from './all-sites.js';
import { outputOf } from './build.js';
import type { Options } from './options.js';
import { addBlockingCss, type BuiltPage, type Regression, REGRESSIONS } from './plant.js';
import {
  checkOut,
  createProject,
  type Project,
  restoreBaseline,
  run,
  type Run,
  saveBaseline,
  savedFirstAudit,
} from './project.js';
import type { Site } from './site.js';
import type { Step } from './steps.js';

export interface LighthouseTime {
  pages: number;
  msPerPage: number;
}

export interface Planted extends Run {
  regression: Regression;
  /** The change that was measured, in thresholds. */
  size: number;
}

export interface Creep {
  failed: boolean;
  steps: number;
  /** By how much the measured LCP had grown at the last step. */
  percent: number;
}

/** A part that was not asked for is empty or null. */
export interface SiteResults {
  site: Site;
  lighthouse: LighthouseTime | null;
  first: Run;
  /** `first` is of an earlier run. */
  isResumed: boolean;
  harmless: Run[];
  busy: Run[];
  shared: Run | null;
  planted: Planted[];
  creep: Creep | null;
}

const [CREEP_STEPS, CREEP_SHARE] = [10, 0.02];

export async function measureSite(site: Site, options: Options): Promise<SiteResults> {
  const { parts, commits, tries, lighthousePages, cli, resume } = options;
  const project = createProject(site, cli);
  const first = resume ? savedFirstAudit(site) : await auditFirst(project);
  const { pages } = first.report;
  return {
    site,
    first,
    isResumed: resume,
    lighthouse: lighthousePages > 0 ? await timeLighthouse(site, pages, lighthousePages) : null,
    harmless: parts.includes('harmless') ? await replayChain(project, commits, '') : [],
    busy: parts.includes('busy') ? await withOneCoreBusy(() => replayChain(project, commits, ' (busy)')) : [],
    shared: parts.includes('shared') ? await replayShared(project) : null,
    planted: parts.includes('planted') ? await plantRegressions(project, pages, tries) : [],
    creep: parts.includes('creep') ? await creepUntilFailure(project, cycle(pages, pages.length >> 1)) : null,
  };
}

async function auditFirst(project: Project): Promise<Run> {
  checkOut(project, 'base');
  const first = await run(project, 'first');
  if (first.report.verdict !== 'pass')
    throw new Error(`The first audit of ${project.site.name} did not pass, so it has no baseline.`);
  saveBaseline(project, first);
  return first;
}

async function timeLighthouse(
  site: Site,
  pages: readonly PageReport[],
  most: number,
): Promise<LighthouseTime> {
  const count = Math.min(most, pages.length);
  const msPerPage = await lighthouseMsPerPage(
    { output: outputOf(site, 'base'), url: site.url },
    pages,
    count,
  );
  console.error(`${site.name} Lighthouse CI: ${formatSeconds(msPerPage)} a page`);
  return { pages: count, msPerPage };
}

async function replayChain(project: Project, steps: readonly Step[], suffix: string): Promise<Run[]> {
  restoreBaseline(project);
  const runs: Run[] = [];
  for (const step of steps) {
    checkOut(project, step);
    runs.push(await run(project, step + suffix));
  }
  return runs;
}

function replayShared(project: Project): Promise<Run> {
  restoreBaseline(project);
  checkOut(project, 'shared');
  return run(project, 'shared');
}

/** Each site takes up the rotation where the one before it left off, so a few tries still cover every kind. */
async function plantRegressions(
  project: Project,
  pages: readonly PageReport[],
  tries: number,
): Promise<Planted[]> {
  const pagesFor = ({ fits }: Regression): readonly PageReport[] => (fits ? pages.filter(fits) : pages);
  const kinds = REGRESSIONS.filter((regression) => pagesFor(regression).length > 0);
  const start = SITES.findIndex(({ name }) => name === project.site.name) * tries;
  const planted: Planted[] = [];
  for (let turn = start; turn < start + tries; turn++) {
    const regression = cycle(kinds, turn);
    const { name, metric } = regression;
    const page = cycle(pagesFor(regression), turn);
    // As the manual gives them.
    const threshold = metric === 'cls' ? 0.02 : Math.max(50, valueOf(page, metric) * 0.05);
    restoreBaseline(project);
    regression.plant(freshCopy(project, page), 2 * threshold);
    const result = await run(project, `${name} on ${page.path}`);
    const now = result.report.pages.find(({ path }) => path === page.path);
    const delta = now?.comparison?.metrics[metric]?.delta ?? valueOf(now, metric) - valueOf(page, metric);
    planted.push({ ...result, regression, size: delta / threshold });
  }
  return planted;
}

async function creepUntilFailure(project: Project, page: PageReport): Promise<Creep> {
  const lcp = valueOf(page, 'lcp');
  restoreBaseline(project);
  for (let steps = 1; ; steps++) {
    addBlockingCss(freshCopy(project, page), steps * CREEP_SHARE * lcp);
    const { report } = await run(project, `creep ${steps} on ${page.path}`, ['--page', page.path]);
    const failed = report.verdict === 'fail';
    if (failed || steps === CREEP_STEPS) return { failed, steps, percent: lcpGrowth(page, report.pages[0]) };
  }
}

function freshCopy(project: Project, page: PageReport): BuiltPage {
  return { output: checkOut(project, 'base'), base: new URL(project.site.url).pathname, page };
}

function valueOf(page: PageReport | undefined, metric: MetricName): number {
  return page?.metrics[metric]?.median ?? NaN;
}

function cycle<T>(items: readonly T[], turn: number): T {
  const item = items[turn % items.length];
  if (item === undefined) throw new Error('There is nothing to choose from.');
  return item;
}
