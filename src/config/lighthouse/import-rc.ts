import { dirname, resolve } from 'node:path';
import type { BudgetEntry } from '../schema/budget.js';
import { importBudgets, readBudgetFile } from './budget-file.js';
import { importPages, type ImportedPages } from './import-pages.js';
import { hasLimits, resourceLimit, setLimit, timingLimit, type Imported, type Limit } from './limits.js';
import { readRc, unreadKeys, type AssertOptions } from './rc-file.js';

export interface ImportedRc {
  /** Keys of a site. */
  site: ImportedPages['site'] & {
    samples?: number;
    spa?: boolean;
    profiles?: string[];
    budgets?: BudgetEntry[];
  };
  output: string | undefined;
  skipped: string[];
}

// These are imported separately, or only affect how Lighthouse itself runs.
const HANDLED_SETTINGS = ['preset', 'formFactor', 'budgetPath', 'budgets', 'chromeFlags', 'onlyCategories'];

/** Translates a `lighthouserc` for a site whose production URL is `url`. */
export async function importRc(file: string, url: string | null): Promise<ImportedRc> {
  const rc = await readRc(file);
  const { collect, assert } = rc;
  const { settings, numberOfRuns, isSinglePageApplication, puppeteerScript } = collect;
  const groups = [assert, ...assert.assertMatrix];
  const budgetFiles = [settings.budgetPath, ...groups.map(({ budgetsFile }) => budgetsFile)];
  const parts = [
    ...groups.map(importAssertions),
    ...[...new Set(budgetFiles)].flatMap((name) =>
      name ? [readBudgetFile(resolve(dirname(file), name))] : [],
    ),
    importBudgets(settings.budgets ?? [], `"budgets" in ${file}`),
  ];
  const budgets = parts.flatMap((part) => part.budgets);
  const devices = [settings.preset, settings.formFactor].flatMap((name) =>
    typeof name === 'string' ? name.trim().toLowerCase() : [],
  );
  const pages = importPages(collect, url);
  return {
    site: {
      ...pages.site,
      ...(numberOfRuns && { samples: Math.min(numberOfRuns, 50) }),
      ...(isSinglePageApplication && { spa: true }),
      ...(devices.includes('desktop') && { profiles: ['desktop'] }),
      ...(budgets.length > 0 && { budgets }),
    },
    output: collect.staticDistDir?.trim() || undefined,
    skipped: [
      ...[pages, ...parts].flatMap((part) => part.skipped),
      ...devices
        .filter((name) => !['desktop', 'mobile'].includes(name))
        .map((name) => `the preset or form factor "${name}". Pages are measured as "mobile".`),
      ...unreadKeys(rc).map((key) => `"${key}", which has no equivalent here.`),
      ...Object.keys(settings).flatMap((key) =>
        HANDLED_SETTINGS.includes(key) ? [] : [`the setting "${key}".`],
      ),
      ...(puppeteerScript
        ? [`the script ${puppeteerScript}. "auth" signs in, and "steps" acts on a page.`]
        : []),
    ],
  };
}

function importAssertions({
  matchingUrlPattern,
  preset,
  aggregationMethod,
  assertions,
}: AssertOptions): Imported {
  const scope = matchingUrlPattern === undefined ? {} : { regex: matchAnyOrigin(matchingUrlPattern) };
  const where = matchingUrlPattern === undefined ? '' : ` for ${matchingUrlPattern}`;
  const entries: Record<'error' | 'warn', BudgetEntry> = {
    error: { ...scope },
    warn: { ...scope, level: 'warn' },
  };
  const skipped = [
    ...(preset ? [`the preset "${preset}"${where}, whose assertions are on Lighthouse's scores.`] : []),
    ...(aggregationMethod && aggregationMethod !== 'median'
      ? [`"aggregationMethod"${where}. The median is judged.`]
      : []),
  ];
  for (const [id, assertion] of Object.entries(assertions)) {
    const [level, { maxNumericValue, ...others } = {}] =
      typeof assertion === 'string' ? [assertion] : assertion;
    if (level === 'off') continue;
    const limit = limitOf(id);
    if (!limit) skipped.push(`"${id}"${where}, which has no equivalent here.`);
    else if (maxNumericValue === undefined) skipped.push(`"${id}"${where}, which sets a score and no value.`);
    else {
      setLimit(entries[level], limit, maxNumericValue);
      skipped.push(...Object.keys(others).map((option) => `"${option}" of "${id}"${where}.`));
    }
  }
  return { budgets: Object.values(entries).filter(hasLimits), skipped };
}

function limitOf(id: string): Limit | null {
  const [audit = '', type = '', measure] = id.replace(/[A-Z]/g, '-$&').toLowerCase().split(/[:.]/);
  if (audit === 'total-byte-weight') return resourceLimit('bytes', 'total');
  if (audit !== 'resource-summary') return type === '' ? timingLimit(audit) : null;
  return measure === 'size' || measure === 'count'
    ? resourceLimit(measure === 'size' ? 'bytes' : 'requests', type)
    : null;
}

/** Lighthouse CI serves a build on localhost, with `index.html` spelled out. Here it is at its production URL. */
function matchAnyOrigin(pattern: string): string {
  return pattern
    .replace(
      /(https?\??:\\?\/\\?\/)?(localhost|127\\?\.0\\?\.0\\?\.1)(:[^/]*?)?(?=\\?\/|$)/g,
      'https?://[^/]+',
    )
    .replace(/(?<=\/)index\\?\.html/g, '(index\\.html|$)');
}
