import type { ComponentChildren, VNode } from 'preact';
import type { Finding } from '../../../model/comparison.js';
import { metricOf } from '../../../model/metrics.js';
import { ratingOf, siteVitals } from '../../../model/rating.js';
import {
  asAccepted,
  breaksBudget,
  outcomeOf,
  pagesAndJourneys,
  pagesOf,
  type PageId,
  type PageReport,
  type Report,
} from '../../../model/report.js';
import { describeBlame, describeCount, describeLead, problemsOf } from '../../../model/text/describe.js';
import { doubtsOf } from '../../../model/text/doubts.js';
import { formatMetric } from '../../../model/text/format.js';
import { Commit, hasSeveralProfiles, PageName, Section, Status } from '../../../publish/components/basics.js';
import { FindingTitle } from '../../../publish/components/findings.js';
import { plural } from '../../../util/words.js';
import { pagesOfRun } from '../../navigation.js';

const MAX_FINDINGS = 5;

interface Item {
  state: Parameters<typeof Status>[0]['of'];
  title: ComponentChildren;
  /** The page that shows it best, and what to say of it. */
  page: PageId | undefined;
  detail: ComponentChildren;
}

/** What stands against a site in its last audit, the most urgent first. Nothing, if all is well. */
export function Attention({ audit }: { audit: Report }): VNode | null {
  const { id, accepted } = audit;
  const pages = pagesAndJourneys(audit).map((page) => (accepted ? asAccepted(page) : page));
  const findings = accepted ? [] : audit.findings;
  const firstProblem = (page: PageReport): string => problemsOf({ ...page, comparison: null })[0] ?? '';
  const items = [
    ...findings.slice(0, MAX_FINDINGS).map((finding) => findingItem(finding, pagesOf(finding, audit))),
    ...pagesItem('over budget', 'over budget', pages.filter(breaksBudget), firstProblem),
    ...pagesItem(
      'error',
      'could not be measured',
      pages.filter(({ error }) => error),
      firstProblem,
    ),
    ...pagesItem(
      'inconclusive',
      'without a result',
      pages.filter((page) => outcomeOf(page) === 'inconclusive'),
      (page) => doubtsOf(page).join(' '),
    ),
    ...ratingItems(audit.pages),
  ];
  if (items.length === 0) return null;
  const withProfile = hasSeveralProfiles(pages);
  return (
    <Section title="Needs attention" aside={<a href={`/runs/${id}`}>From run {id}</a>}>
      <ul class="attention">
        {items.map(({ state, title, page, detail }) => (
          <li>
            <Status of={state} />
            <div>
              <strong>{title}</strong>
              <p class="quiet">
                {page && <PageName page={page} linkTo={pagesOfRun(id)} withProfile={withProfile} />} {detail}
              </p>
            </div>
          </li>
        ))}
      </ul>
      {findings.length > MAX_FINDINGS && (
        <p>The run has {plural(findings.length - MAX_FINDINGS, 'more finding')}.</p>
      )}
    </Section>
  );
}

function findingItem(finding: Finding, pages: PageReport[]): Item {
  const { culprit } = finding;
  const page = pages.find(({ comparison }) => !comparison?.inferredFrom) ?? pages[0];
  const blame = describeBlame(finding);
  return {
    state: 'regressed',
    title: <FindingTitle finding={finding} />,
    page,
    detail: (
      <>
        {describeLead(page?.comparison ?? null)}
        {pages.length > 1 && `, and ${plural(pages.length - 1, 'more page')}`}
        {blame && ' · '}
        {culprit ? <Commit sha={culprit.commit} subject={culprit.subject} /> : blame}
      </>
    ),
  };
}

function pagesItem(
  state: Item['state'],
  what: string,
  pages: PageReport[],
  describe: (page: PageReport) => string,
): Item[] {
  const [page] = pages;
  return page ? [{ state, title: `${describeCount(pages)} ${what}`, page, detail: describe(page) }] : [];
}

function ratingItems(pages: readonly PageReport[]): Item[] {
  const vitals = siteVitals(pages).toSorted((a, b) => b.pages.poor - a.pages.poor);
  return vitals.flatMap(({ name, worst, pages: counts }) => {
    const state = ratingOf(name, worst.value) ?? 'good';
    const { label, good } = metricOf(name);
    const title = `${label} is over ${formatMetric(name, good)} on ${plural(counts.poor + counts['needs improvement'], 'page')}`;
    return state === 'good'
      ? []
      : { state, title, page: worst, detail: `has the highest, ${formatMetric(name, worst.value)}` };
  });
}
