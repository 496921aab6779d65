import { h, type ComponentChildren, type VNode } from 'preact';
import type { TriedFix } from '../../model/advice.js';
import { isUserTiming, metricOf, type MetricName } from '../../model/metrics.js';
import type { Outcome, Verdict } from '../../model/report.js';
import { formatMetric } from '../../model/text/format.js';

/** Where a page's own view is; undefined if it has none. */
export type LinkTo = (page: { path: string; profile: string }) => string | undefined;

/** The address of a file in the evidence folder; undefined if it is not available. */
export type EvidenceUrl = (hash: string) => string | undefined;

type State = Verdict | Outcome | TriedFix['result'] | 'running' | 'queued' | 'accepted';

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
  accepted: ['good', '✓'],
  helps: ['good', '▼'],
  'no-effect': ['plain', '=', 'no effect'],
  hurts: ['poor', '▲'],
  breaks: ['poor', '✕'],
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

/** A vital's value, with a shape for how good it is. */
export function Vital({ name, value }: { name: MetricName; value: number | undefined }): VNode {
  if (value === undefined) return <span class="quiet">–</span>;
  if (isUserTiming(name)) return <span class="vital">{formatMetric(name, value)}</span>;
  const { good, poor } = metricOf(name);
  const [tone, sign, word] =
    value <= good
      ? ['good', '●', 'good']
      : value <= poor
        ? ['fair', '■', 'needs improvement']
        : ['poor', '▲', 'poor'];
  return (
    <span class="vital">
      {formatMetric(name, value)}
      <span class={`sign ${tone}`} role="img" aria-label={word} title={word}>
        {sign}
      </span>
    </span>
  );
}

export function Commit({ sha, subject }: { sha: string; subject?: string | null }): VNode {
  return (
    <span>
      <code>{sha.slice(0, 7)}</code> {subject}
    </span>
  );
}

export function When({ at }: { at: string }): VNode {
  const text = new Date(at).toLocaleString('en-GB', {
    day: 'numeric',
    month: 'short',
    hour: '2-digit',
    minute: '2-digit',
    timeZoneName: 'short',
  });
  return <time dateTime={at}>{text}</time>;
}

export function PageName({
  page,
  linkTo,
}: {
  page: { path: string; profile: string };
  linkTo: LinkTo;
}): VNode {
  const href = linkTo(page);
  return (
    <>
      {href ? <a href={href}>{page.path}</a> : page.path} <small>{page.profile}</small>
    </>
  );
}

export function Section({
  title,
  level = 2,
  aside,
  children,
}: {
  title: string;
  level?: number;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card">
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
