import type { VNode } from 'preact';
import { navigate, withQuery } from '../../navigation.js';

const DAYS = ['7', '30', '90'];
const DAY_MS = 86_400_000;
/** The most that the route gives. */
export const MAX_RUNS = 500;

/** The history route's parameters for the address's `days`, or its `from` and `to`. Days are the reader's own. */
export function rangeIn(query: URLSearchParams): Record<string, string> {
  const [from, to] = datesIn(query);
  const bounds = Object.entries({ since: `${from}T00:00`, until: `${to}T23:59:59.999` }).flatMap(
    ([name, text]) =>
      /^\d{4}-/.test(text) && Date.parse(text) > 0 ? [[name, new Date(text).toISOString()] as const] : [],
  );
  return bounds.length > 0 ? { ...Object.fromEntries(bounds), limit: String(MAX_RUNS) } : {};
}

export function DateRange({ query }: { query: URLSearchParams }): VNode {
  const isCustom = query.has('from') || query.has('to');
  const [from, to] = datesIn(query);
  const go = (changes: Record<string, string | null>): void =>
    navigate(withQuery(changes), { replace: true });
  const choose = (choice: string): void =>
    go(
      choice === 'custom'
        ? { days: null, from: from || daysAgo(29), to: daysAgo(0) }
        : { days: choice || null, from: null, to: null },
    );
  return (
    <>
      <select
        aria-label="The time that the charts show"
        value={isCustom ? 'custom' : (query.get('days') ?? '')}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        <option value="">Last 100 runs</option>
        {DAYS.map((days) => (
          <option value={days}>Last {days} days</option>
        ))}
        <option value="custom">Choose dates</option>
      </select>
      {isCustom && (
        <>
          <input
            type="date"
            aria-label="From"
            value={from}
            onChange={(event) => go({ from: event.currentTarget.value })}
          />
          <input
            type="date"
            aria-label="To"
            value={to}
            onChange={(event) => go({ to: event.currentTarget.value })}
          />
        </>
      )}
    </>
  );
}

function datesIn(query: URLSearchParams): [from: string, to: string] {
  const days = query.get('days') ?? '';
  return DAYS.includes(days)
    ? [daysAgo(Number(days) - 1), '']
    : [query.get('from') ?? '', query.get('to') ?? ''];
}

/** As "2026-03-01". */
function daysAgo(days: number): string {
  return new Date(Date.now() - days * DAY_MS - new Date().getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 10);
}
