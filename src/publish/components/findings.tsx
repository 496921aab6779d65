import type { VNode } from 'preact';
import type { Finding, MetricComparison } from '../../model/comparison.js';
import { metricNamesIn, metricOf, type MetricName } from '../../model/metrics.js';
import { isJourney, pagesAndJourneys, pagesOf, type PageReport, type Report } from '../../model/report.js';
import {
  changesWith,
  describeBlame,
  describeCause,
  describeContents,
  describeCount,
  describeFinding,
  describeLead,
  describeRange,
  describeSource,
  splitAtFile,
} from '../../model/text/describe.js';
import { formatChange } from '../../model/text/format.js';
import { listSome, plural } from '../../util/words.js';
import { Commit, hasSeveralProfiles, PageName, percent, Scroller, Section, type LinkTo } from './basics.js';

const MAX_ROWS = 8;
const MAX_LISTED = 200;

interface Pages {
  pages: PageReport[];
  linkTo: LinkTo;
  withProfile: boolean;
}

export function Findings({ report, linkTo }: { report: Report; linkTo: LinkTo }): VNode | null {
  if (report.findings.length === 0) return null;
  const withProfile = hasSeveralProfiles(pagesAndJourneys(report));
  return (
    <Section title="What got slower">
      {report.findings.map((finding) => (
        <FindingCard finding={finding} pages={pagesOf(finding, report)} {...{ linkTo, withProfile }} />
      ))}
    </Section>
  );
}

export function FindingTitle({ finding }: { finding: Finding }): VNode {
  const { cause } = finding;
  const [text, rest] = splitAtFile(describeFinding(finding, (own) => own.text));
  return (
    <>
      <span class="sentence">{text}</span> {cause?.url && <code>{cause.url}</code>}
      {rest}
    </>
  );
}

function FindingCard({ finding, pages, ...naming }: Pages & { finding: Finding }): VNode {
  const { cause, culprit, source, range } = finding;
  const others = pages[0]?.comparison?.causes.slice(1) ?? [];
  const paired = pages.filter((page) => !page.comparison?.inferredFrom && regressedIn(page).length > 0);
  const inferred = pages.filter(({ comparison }) => comparison?.inferredFrom);
  const broken = pages.filter((page) => !page.comparison?.inferredFrom && regressedIn(page).length === 0);
  const sources = [...new Set(inferred.flatMap(({ comparison }) => comparison?.inferredFrom ?? []))];
  const facts = {
    Commit: culprit ? (
      <>
        <Commit sha={culprit.commit} subject={culprit.subject} />{' '}
        <span class="quiet">
          by {culprit.author}
          {culprit.files.length > 0 && `, which changed ${listSome(culprit.files, 3)}`}
        </span>
      </>
    ) : (
      range && <span class="sentence">{describeBlame(finding)}</span>
    ),
    'Look at': source && <code>{describeSource(source)}</code>,
    From: cause && describeContents(cause),
    Also: others.map(describeCause).join('; '),
  };
  return (
    <article class="finding">
      <h3>
        <FindingTitle finding={finding} />
      </h3>
      <dl>
        {Object.entries(facts).map(
          ([term, fact]) =>
            fact && (
              <>
                <dt>{term}</dt>
                <dd>{fact}</dd>
              </>
            ),
        )}
      </dl>
      <div class="affected">
        {paired.length > 0 && <Changes pages={paired.slice(0, MAX_ROWS)} {...naming} />}
        <PageList pages={paired.slice(MAX_ROWS)} what="also measured as slower" {...naming} />
        <PageList pages={broken} what="broke" {...naming} />
        <PageList
          pages={inferred}
          what={`with the same change, which pairs confirmed on ${listSome(sources, 3)}`}
          {...naming}
        />
      </div>
    </article>
  );
}

function regressedIn({ comparison }: PageReport): MetricName[] {
  return changesWith('regressed', comparison).map(({ name }) => name);
}

/** A row for each page, and a column for each metric that regressed on any of them. */
function Changes({ pages, ...naming }: Pages): VNode {
  const names = metricNamesIn(...pages.map(({ comparison }) => comparison?.metrics)).filter((name) =>
    pages.some((page) => regressedIn(page).includes(name)),
  );
  const changesOf = ({ comparison }: PageReport): Partial<Record<MetricName, MetricComparison>> =>
    comparison?.metrics ?? {};
  const largest = (name: MetricName): number =>
    Math.max(...pages.map((page) => changesOf(page)[name]?.delta ?? 0));
  return (
    <Scroller label="Pages that got slower">
      <table class="folding changes">
        <thead>
          <tr>
            <th>Page</th>
            {names.map((name) => (
              <th>{metricOf(name).label}</th>
            ))}
            <th class="number">Pairs</th>
          </tr>
        </thead>
        <tbody>
          {pages.map((page) => (
            <tr>
              <td class="name">
                <PageName page={page} {...naming} />
              </td>
              {names.map((name) => (
                <td class="change" data-label={metricOf(name).label}>
                  <ChangeCell name={name} change={changesOf(page)[name]} largest={largest(name)} />
                </td>
              ))}
              <td class="number" data-label="Pairs">
                {Math.max(...Object.values(changesOf(page)).map((change) => change?.pairs ?? 0))}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

function ChangeCell({
  name,
  change,
  largest,
}: {
  name: MetricName;
  change: MetricComparison | undefined;
  largest: number;
}): VNode {
  if (!change) return <span class="quiet">–</span>;
  const { result, delta, low, high } = change;
  if (result !== 'regressed')
    return (
      <span class="quiet">
        {formatChange(name, delta)}, {result}
      </span>
    );
  return (
    <>
      <strong class="delta poor">{formatChange(name, delta)}</strong>{' '}
      {low !== null && high !== null && <small>{describeRange(name, { low, high })}</small>}
      <i class="bar" style={{ width: percent(delta / largest) }} />
    </>
  );
}

function PageList({ pages, what, ...naming }: Pages & { what: string }): VNode | null {
  if (pages.length === 0) return null;
  return (
    <details open={pages.length <= MAX_ROWS}>
      <summary>
        {pages.some(isJourney) ? describeCount(pages) : plural(pages.length, 'page')} {what}
      </summary>
      <ul class="facts">
        {pages.slice(0, MAX_LISTED).map((page) => (
          <li>
            <PageName page={page} {...naming} /> {describeLead(page.comparison)}
          </li>
        ))}
        {pages.length > MAX_LISTED && <li>and {pages.length - MAX_LISTED} more</li>}
      </ul>
    </details>
  );
}
