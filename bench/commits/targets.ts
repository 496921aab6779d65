import { target } from '../lib/workbench.js';
import type { SiteResults } from './parts.js';
import type { Run } from './project.js';
import { blamesStylesheet, hasResult, isCaught, speedup } from './scores.js';

/** Only for the parts that were run. */
export function checkTargets(all: readonly SiteResults[]): void {
  const speedups = (runsOf: (results: SiteResults) => Run[]): number[] =>
    all.flatMap((results) => runsOf(results).flatMap((run) => speedup(results, run) ?? []));
  const isContent = ({ name }: Run): boolean => name === 'timestamp' || name === 'word';
  const harmless = speedups((results) => results.harmless.filter((run) => !isContent(run)));

  checkSpeed(
    'The first audit of every site',
    10,
    speedups(({ first }) => [first]),
  );
  checkSpeed(
    'Every rebuild and content edit',
    100,
    speedups((results) => results.harmless.filter(isContent)),
  );
  checkSpeed('Every other harmless commit', 30, harmless);
  checkHarmless(
    'harmless commits',
    all.flatMap((results) => results.harmless),
  );
  checkHarmless(
    'harmless commits with one core busy',
    all.flatMap(({ busy }) => busy),
  );
  checkSpeed(
    'The shared regression on every site',
    30,
    speedups(({ shared }) => (shared ? [shared] : [])),
  );
  checkShare(
    'The shared regression fails with the right cause',
    1,
    all.flatMap((results) => (results.shared ? isCaught(results.shared) && blamesStylesheet(results) : [])),
  );
  checkShare(
    'At least 98 of 100 planted regressions are caught',
    0.98,
    all.flatMap(({ planted }) => planted.map(isCaught)),
  );
  checkShare(
    'Creep fails before 15%',
    1,
    all.flatMap(({ creep }) => (creep ? creep.failed && creep.percent < 15 : [])),
  );
}

function checkSpeed(subject: string, least: number, speedups: readonly number[]): void {
  if (speedups.length === 0) return;
  const worst = Math.min(...speedups);
  target(`${subject} is at least ${least}x faster than Lighthouse CI (${worst.toFixed(1)}x)`, worst >= least);
}

function checkHarmless(subject: string, runs: readonly Run[]): void {
  checkShare(
    `All ${subject} pass, with no page regressed`,
    1,
    runs.map(({ report }) => report.verdict === 'pass'),
  );
  checkShare(
    `At least 49 in 50 ${subject} have no inconclusive page`,
    49 / 50,
    runs.map((run) => !hasResult(run, 'inconclusive')),
  );
}

function checkShare(name: string, least: number, outcomes: readonly boolean[]): void {
  if (outcomes.length === 0) return;
  const good = outcomes.filter(Boolean).length;
  target(`${name} (${good} of ${outcomes.length})`, good / outcomes.length >= least);
}
