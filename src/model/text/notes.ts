// What qualifies a report's numbers. Every format takes it from here, so that none leaves out a kind.
import type { Notice } from '../../runtime/errors.js';
import { listSome, plural, shorten } from '../../util/words.js';
import { pagesAndJourneys, placeOf, type PageReport, type Report } from '../report.js';
import { describeEvidence, isFolded, NOT_TIMED } from './coverage.js';
import { BLOCKED_HOSTS, describeByMessage, describeLeftOut } from './describe.js';
import { doubtsOf } from './doubts.js';

/** In characters. A note can quote addresses, which have any length. */
export const LONGEST_NOTE = 1000;
/** The most lines of one kind. */
const MAX_LINES = 10;
const MAX_HOSTS = 30;

const BLOCKED = 'blocked-hosts';
const NOT_FETCHED = 'not-fetched';

const codesOf = (notices: readonly Notice[]): string[] => [...new Set(notices.map(({ code }) => code))];
const having = (code: string, notices: readonly Notice[]): Notice[] =>
  notices.filter((notice) => notice.code === code);

/** The run's warnings and its pages'. Each code has a limit of its own, so that none crowds out another. */
export function describeWarnings(report: Report): string[] {
  const pages = pagesAndJourneys(report);
  const ofPages = codesOf(pages.flatMap(({ warnings }) => warnings))
    .filter((code) => code !== BLOCKED && code !== NOT_FETCHED)
    // The line that stands for the folded pages says that they were not timed.
    .flatMap((code) =>
      describeCode(code === NOT_TIMED ? pages.filter((page) => !isFolded(page)) : pages, code),
    );
  const ofRun = codesOf(report.warnings).flatMap((code) =>
    firstLines(messagesOf(having(code, report.warnings))),
  );
  return [...describeUnfetched(pages), ...ofPages, ...ofRun];
}

/** The files that could not be fetched, and the requests that were refused. */
export function describeUnfetched(pages: readonly PageReport[]): string[] {
  return [...describeCode(pages, NOT_FETCHED), ...describeBlocked(pages)];
}

/** How the pages were checked, and which were not timed in this run, or not audited. */
export function describeCoverage(report: Report): string[] {
  const { pages, coverage, discovery, removedPages } = report;
  return [
    describeEvidence(report),
    describeKeptTimings(pages),
    // Coverage counts the pages outside the sample, so those are not left out.
    discovery && describeLeftOut(coverage ? { leftOut: { ...discovery.leftOut, notSampled: 0 } } : discovery),
    removedPages.length > 0 ? `Removed: ${listSome(removedPages, 10)}.` : null,
  ].filter((note) => note !== null);
}

/** Each distinct message once. */
export function messagesOf(notices: readonly Notice[]): string[] {
  return [...new Set(notices.map(({ message }) => message))].map(fit);
}

/** The first few, then how many more there are. */
export function firstLines(lines: readonly string[], max = MAX_LINES): string[] {
  return [...lines.slice(0, max), ...(lines.length > max ? [`and ${lines.length - max} more`] : [])].map(fit);
}

/** The middle goes, since a note's end says what it means for the numbers. */
function fit(note: string): string {
  if (note.length <= LONGEST_NOTE) return note;
  return shorten(note, LONGEST_NOTE / 2) + note.slice(-LONGEST_NOTE / 2).replace(/^[\uDC00-\uDFFF]/, '');
}

/** A warning that is the reason for an inconclusive result is told with the doubts. */
function describeCode(pages: readonly PageReport[], code: string): string[] {
  const untold = (page: PageReport): Notice[] =>
    having(code, page.warnings).filter(({ message }) => !doubtsOf(page).includes(message));
  return firstLines(describeByMessage(pages, (page) => messagesOf(untold(page))));
}

/** The hosts differ a little from page to page, so they make one list. */
function describeBlocked(pages: readonly PageReport[]): string[] {
  const places = new Map<string, Set<string>>();
  for (const page of pages) {
    for (const host of having(BLOCKED, page.warnings).flatMap(hostsOf))
      places.set(host, (places.get(host) ?? new Set<string>()).add(placeOf(page)));
  }
  const hosts = [...places]
    .sort(([, a], [, b]) => b.size - a.size)
    .map(([host, own]) => `${host} (${plural(own.size, 'page')})`);
  return hosts.length > 0 ? [fit(`${BLOCKED_HOSTS}: ${listSome(hosts, MAX_HOSTS)}.`)] : [];
}

/** Format 1 has the hosts in the message alone. */
function hostsOf({ items, message }: Notice): string[] {
  return items ?? message.replace(/^.*?: |( and \d+ more)?\.$/g, '').split(', ');
}

/** When the timings that a run kept were taken; null if it kept none. */
function describeKeptTimings(pages: readonly PageReport[]): string | null {
  const times = pages.flatMap(({ timedAt }) => timedAt ?? []).sort();
  const [oldest] = times;
  if (oldest === undefined) return null;
  return `Timings were kept for ${plural(times.length, 'page')}, ${times.length > 1 ? 'the oldest ' : ''}from ${oldest.slice(0, 16).replace('T', ' ')} UTC.`;
}
