import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { MAIN } from '../lib/workbench.js';
import { SITES } from './all-sites.js';
import type { Site } from './site.js';
import { HARMLESS_STEPS, type Step } from './steps.js';

const PARTS = ['first', 'harmless', 'busy', 'shared', 'planted', 'creep'] as const;
type Part = (typeof PARTS)[number];

export interface Options {
  buildOnly: boolean;
  sites: readonly Site[];
  parts: readonly Part[];
  /** The harmless commits to replay. One that is left out comes with the next. */
  commits: readonly Step[];
  /** Planted regressions for each site. */
  tries: number;
  lighthousePages: number;
  cli: string;
  /** Start from each site's last first audit. A ratio needs both times from one run, so that audit gets none. */
  resume: boolean;
}

export function readOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      only: { type: 'string', default: PARTS.join(',') },
      commits: { type: 'string', default: HARMLESS_STEPS.join(',') },
      // Ten sites then make a hundred.
      tries: { type: 'string', default: '10' },
      'lighthouse-pages': { type: 'string', default: '3' },
      cli: { type: 'string', default: MAIN },
      resume: { type: 'boolean', default: false },
    },
  });
  const buildOnly = positionals[0] === 'build';
  const names = positionals.slice(buildOnly ? 1 : 0);
  return {
    buildOnly,
    sites: names.length > 0 ? choose(names, SITES, ({ name }) => name) : SITES,
    parts: choose(values.only.split(','), PARTS, (part) => part),
    commits: choose(values.commits.split(','), HARMLESS_STEPS, (step) => step),
    tries: wholeNumber('--tries', values.tries),
    resume: values.resume,
    lighthousePages: wholeNumber('--lighthouse-pages', values['lighthouse-pages']),
    // npm runs a script in the package's folder, wherever it was called from.
    cli: resolve(process.env.INIT_CWD ?? '.', values.cli),
  };
}

function choose<T>(names: readonly string[], choices: readonly T[], nameOf: (choice: T) => string): T[] {
  return names.map((name) => {
    const chosen = choices.find((choice) => nameOf(choice) === name);
    if (chosen === undefined) throw new Error(`"${name}" is not one of: ${choices.map(nameOf).join(', ')}.`);
    return chosen;
  });
}

function wholeNumber(flag: string, value: string): number {
  if (!/^\d+$/.test(value)) throw new Error(`${flag} takes a whole number, not "${value}".`);
  return Number(value);
}
