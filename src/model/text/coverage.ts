// The wording of how many pages were checked, and how. Every output format shares it.
import { sum } from '../../util/math.js';
import { plural } from '../../util/words.js';
import { outcomeOf, type Coverage, type PageReport, type Report } from '../report.js';
import { describeCount } from './describe.js';

export const EVIDENCE_KINDS = ['identical', 'probed', 'paired', 'unchecked'] as const;

export const NOT_TIMED = 'not-timed';

const count = (pages: number): string => pages.toLocaleString('en-US');

export function totalOf(coverage: Coverage): number {
  return sum(EVIDENCE_KINDS.map((kind) => coverage[kind]));
}

/** "on 177 of 202 pages"; null where no page is unchecked. */
export function describeShareChecked(coverage: Coverage | undefined): string | null {
  if (!coverage?.unchecked) return null;
  const total = totalOf(coverage);
  return `on ${count(total - coverage.unchecked)} of ${plural(total, 'page')}`;
}

/** "Passed on 177 of 202 pages", but "Failed, judged on 177 of 202 pages", which must not read as a count of failures. */
export function withShareChecked(result: string, isPass: boolean, coverage: Coverage | undefined): string {
  const share = describeShareChecked(coverage);
  return share === null ? result : `${result}${isPass ? '' : ', judged'} ${share}`;
}

/** Why pages are unchecked and what becomes of them, as a clause; null if there are none. */
export function describeUnchecked(report: Report): string | null {
  const { coverage, discovery } = report;
  // A stored run of an older format has no coverage.
  if (!coverage)
    return discovery?.waiting ? `${plural(discovery.waiting, 'page')} changed but not audited yet` : null;
  if (coverage.unchecked === 0) return null;
  return `"discovery.timeLimit" left ${count(coverage.unchecked)} unchecked${nextStepOf(report)}`;
}

function nextStepOf({ id, scope, trigger }: Report): string {
  if (id === null || scope !== 'main' || trigger === 'ci') return ', so raise it to check them';
  return trigger === 'cli' ? ' until the next run' : ' until the daemon is idle';
}

/** "Of 202 pages: 150 identical, 25 probed, 2 paired, 25 unchecked." null where nothing was compared. */
export function describeEvidence({ coverage, pages }: Report): string | null {
  if (!coverage) return null;
  const hasProfiles = new Set(pages.map(({ profile }) => profile)).size > 1;
  const counts = EVIDENCE_KINDS.map((kind) => `${count(coverage[kind])} ${kind}`);
  return `Of ${plural(totalOf(coverage), 'page')}${hasProfiles ? ', counted once for each profile' : ''}: ${counts.join(', ')}.`;
}

/** The share, the next step and the counts, for a format that has no headline; null if no page is unchecked. */
export function describeUncheckedRun(report: Report): string | null {
  const share = describeShareChecked(report.coverage);
  return share && `Judged ${share}; ${describeUnchecked(report)}. ${describeEvidence(report)}`;
}

/** A large site may have hundreds of these, so a table gives them one line in place of their rows. */
export function isFolded(page: PageReport): boolean {
  return page.extra === true && outcomeOf(page) === 'unchanged';
}

/** The line that stands for the folded ones among these pages; empty if there are none. */
export function describeFolded(pages: readonly PageReport[]): string {
  const folded = pages.filter(isFolded);
  if (folded.length === 0) return '';
  const untimed = folded.filter(({ warnings }) => warnings.some(({ code }) => code === NOT_TIMED));
  const rest =
    untimed.length > 0
      ? `, ${count(new Set(untimed.map(({ path }) => path)).size)} of them without being timed`
      : '';
  return `Outside the sample, ${describeCount(folded)} passed as unchanged${rest}.`;
}
