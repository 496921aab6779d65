import { createContext, h, type ComponentChildren, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { TriedFix } from '../../model/advice.js';
import type { MetricName } from '../../model/metrics.js';
import { ratingOf, type Rating } from '../../model/rating.js';
import { placeOf, type Outcome, type PageId, type Verdict } from '../../model/report.js';
import { formatMetric } from '../../model/text/format.js';

/** Where a page's own view is; undefined if it has none. */
export type LinkTo = (page: PageId) => string | undefined;

/** The address of a file in the evidence folder; undefined if it is not available. */
export type EvidenceUrl = (hash: string) => string | undefined;

/** What the two sides of a page are called. */
export const SideNames = createContext<readonly [before: string, after: string]>(['Baseline', 'This run']);

/** How the names of a page's downloads begin. */
export const FileStem = createContext('');

/** With a hash appended, the address of that commit; null where commits have none. */
export const CommitUrlPrefix = createContext<string | null>(null);

type State =
  Verdict | Outcome | TriedFix['result'] | Rating | 'running' | 'queued' | 'accepted' | 'cancelled';

// Every state has a sign and a word, so that none relies on colour alone.
const STYLES: Record<State, [tone: string, sign: string, word?: string]> = {
  pass: ['good', '✓', 'passed'],
  fail: ['poor', '✕', 'failed'],
  error: ['fair', '!'],
  regressed: ['poor', '▲'],
  'over budget': ['poor', '✕'],
  inconclusive: ['fair', '?'],
  improved: ['good', '▼'],
  new: ['plain', '+'],
  unchanged: ['plain', '='],
  passed: ['good', '✓'],
  accepted: ['plain', '✓'],
  cancelled: ['plain', '–'],
  helps: ['good', '▼'],
  'no-effect': ['plain', '=', 'no effect'],
  hurts: ['poor', '▲'],
  breaks: ['poor', '✕'],
  good: ['good', '●'],
  'needs improvement': ['fair', '■'],
  poor: ['poor', '◆'],
  running: ['busy', '●'],
  queued: ['plain', '○'],
};

export function toneOf(state: State): string {
  return STYLES[state][0];
}

export function Status({ of }: { of: State }): VNode {
  const [tone, sign, word = of] = STYLES[of];
  return (
    <span class={`status ${tone}`}>
      <span aria-hidden="true">{sign}</span> {word}
    </span>
  );
}

/** A vital's value. One that is not good has a sign, which `RatingLegend` explains. */
export function Vital({ name, value }: { name: MetricName; value: number | undefined }): VNode {
  if (value === undefined) return <span class="quiet">–</span>;
  const rating = ratingOf(name, value) ?? 'good';
  return (
    <span class="vital">
      {rating !== 'good' && <RatingSign of={rating} />}
      {formatMetric(name, value)}
    </span>
  );
}

export function RatingSign({ of }: { of: Rating }): VNode {
  const [tone, sign] = STYLES[of];
  return (
    <span class={`sign ${tone}`} role="img" aria-label={of} title={of}>
      {sign}
    </span>
  );
}

export function RatingLegend(): VNode {
  return (
    <p class="quiet">
      By the limits of Web Vitals, <RatingSign of="needs improvement" />
      needs improvement and <RatingSign of="poor" />
      is poor.
    </p>
  );
}

export function Commit({ sha, subject }: { sha: string; subject?: string | null }): VNode {
  const prefix = useContext(CommitUrlPrefix);
  const code = <code>{sha.slice(0, 7)}</code>;
  return (
    <span>
      {prefix === null ? (
        code
      ) : (
        <a href={prefix + sha} rel="noreferrer">
          {code}
        </a>
      )}
      {subject && ` ${subject}`}
    </span>
  );
}

/** Each item is the class of its swatch, and its meaning. */
export function Legend({ items }: { items: readonly (readonly [string, string] | false)[] }): VNode {
  return (
    <ul class="facts legend">
      {items.map(
        (item) =>
          item && (
            <li>
              <i class={`swatch ${item[0]}`} /> {item[1]}
            </li>
          ),
      )}
    </ul>
  );
}

const TIME_FORMATS = {
  day: { day: 'numeric', month: 'short' },
  time: { hour: '2-digit', minute: '2-digit' },
  both: { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit', timeZoneName: 'short' },
} as const;
type TimeFormat = keyof typeof TIME_FORMATS;
const formatters: Partial<Record<TimeFormat, Intl.DateTimeFormat>> = {};

export function formatWhen(at: string, format: TimeFormat): string {
  // Making a formatter takes far longer than using it.
  return (formatters[format] ??= new Intl.DateTimeFormat('en-GB', TIME_FORMATS[format])).format(new Date(at));
}

/** The first date and the first number load locale data. Doing that while a view waits for its data keeps its task short. */
export function loadLocaleData(): void {
  for (const format of Object.keys(TIME_FORMATS) as TimeFormat[])
    setTimeout(() => formatWhen(new Date().toISOString(), format));
  setTimeout(() => (0).toLocaleString('en-US'));
}

export function When({ at, format = 'both' }: { at: string; format?: TimeFormat }): VNode {
  return <time dateTime={at}>{formatWhen(at, format)}</time>;
}

export function PageName({
  page,
  linkTo,
  withProfile = true,
}: {
  page: PageId;
  linkTo: LinkTo;
  withProfile?: boolean;
}): VNode {
  const href = linkTo(page);
  return (
    <>
      {href ? <a href={href}>{placeOf(page)}</a> : placeOf(page)}{' '}
      {withProfile && <small>{page.profile}</small>}
    </>
  );
}

export function hasSeveralProfiles(pages: readonly { profile: string }[]): boolean {
  return pages.some(({ profile }) => profile !== pages[0]?.profile);
}

export function Section({
  id,
  title,
  level = 2,
  aside,
  children,
}: {
  id?: string;
  title: string;
  level?: number;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card" id={id}>
      <header>
        {h(`h${level}`, null, title)}
        {aside}
      </header>
      {children}
    </section>
  );
}

/** Nothing, if there are no items. */
export function ListSection({
  title,
  level,
  items,
  ranked = false,
}: {
  title: string;
  level?: number;
  items: readonly string[];
  ranked?: boolean;
}): VNode | null {
  if (items.length === 0) return null;
  const List = ranked ? 'ol' : 'ul';
  return (
    <Section title={title} level={level}>
      <List>
        {items.map((text) => (
          <li>{text}</li>
        ))}
      </List>
    </Section>
  );
}

/** For what may be wider than a phone. It takes the focus, so that the keyboard can scroll it. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <div class="scroller" tabIndex={0} role="group" aria-label={label}>
      {children}
    </div>
  );
}

export function percent(share: number): string {
  return `${(share * 100).toFixed(2)}%`;
}

/** "+24 KB". */
