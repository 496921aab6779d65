import type { VNode } from 'preact';
import { placeOf, type PageId, type Report } from '../../../model/report.js';
import { Commit, formatWhen, SideNames, Status, When } from '../../../publish/components/basics.js';
import { PageDetails } from '../../../publish/components/page-details.js';
import type { PageOfRun, RunLinks } from '../../../server/replies.js';
import { useApi, useLatest } from '../../data.js';
import { comparisonOf, evidenceUrl, navigate, pageIn, pagesOfRun, queryOf } from '../../navigation.js';
import { CompareTable } from './compare-table.js';
import { Frame } from '../shell/frame.js';
import type { RunList } from '../sites/run-table.js';
import { Scripts } from '../../../publish/components/scripts.js';
import { partsBetween } from '../../../judge/script-parts.js';
import { Treemap } from '../runs/treemap.js';

const RUNS_OFFERED = 100;

/** Any two runs side by side. They were not measured in pairs, so nothing here has a result or its colour. */
export function CompareView({ id, query }: { id: number; query: URLSearchParams }): VNode {
  const otherId = Number(query.get('with'));
  const page = pageIn(query);
  const [first, second] = [useApi<Report>(`/api/runs/${otherId}`), useApi<Report>(`/api/runs/${id}`)];
  const [before, after] = [useLatest(first.data), useLatest(second.data)];
  const links = useLatest(useApi<RunLinks>(`/api/runs/${id}/links`).data);
  const list = useApi<RunList>(after ? `/api/sites/${after.site}/runs?limit=${RUNS_OFFERED}` : null).data;
  const title = `Runs ${otherId} and ${id}`;
  const error = query.has('with')
    ? (first.error ?? second.error ?? whyNotComparable(before, after))
    : 'Name the other run in the address, as in "?with=12".';
  if (error || !before || !after || !links) return <Frame trail={[['Compare']]} error={error} />;
  const side = (label: string, run: Report, addressOf: (id: number) => string): VNode => (
    <RunChoice {...{ label, run, list }} onChoose={(chosen) => navigate(addressOf(chosen))} />
  );
  const trail: [string, string?][] = page ? [[title, comparisonOf(otherId, id)], [placeOf(page)]] : [[title]];
  return (
    <Frame trail={[[after.site, `/sites/${after.site}`], ...trail]} commitUrlPrefix={links.commitUrlPrefix}>
      <h1>
        {page ? `${placeOf(page)} in runs ${otherId} and ${id}` : title}{' '}
        {page && <small>{page.profile}</small>}
      </h1>
      <div class="beside">
        {side('From', before, (chosen) => comparisonOf(chosen, id, page))}
        {side('To', after, (chosen) => comparisonOf(otherId, chosen, page))}
      </div>
      <Caveat before={before} after={after} />
      <SideNames.Provider value={[`Run ${before.id}`, `Run ${after.id}`]}>
        {page ? (
          <ComparedPage ids={[otherId, id]} page={page} />
        ) : (
          (['Page', 'Journey'] as const).map((subject) => (
            <CompareTable {...{ subject, before, after }} linkTo={(one) => comparisonOf(otherId, id, one)} />
          ))
        )}
      </SideNames.Provider>
    </Frame>
  );
}

function whyNotComparable(...runs: (Report | undefined)[]): string | undefined {
  const unfinished = runs.find((run) => run && !run.verdict);
  if (unfinished) return `Run ${unfinished.id} has not finished.`;
  return runs[0] && runs[1] && runs[0].site !== runs[1].site
    ? 'These runs are of different sites.'
    : undefined;
}

function RunChoice({
  label,
  run,
  list,
  onChoose,
}: {
  label: string;
  run: Report;
  list: RunList | undefined;
  onChoose: (id: number) => void;
}): VNode {
  const audited = list?.runs.filter(({ pageCount }) => pageCount > 0) ?? [];
  return (
    <div class="card">
      <label class="run-choice">
        <strong>{label}</strong>
        <select value={run.id ?? ''} onChange={(event) => onChoose(Number(event.currentTarget.value))}>
          {(audited.some(({ id }) => id === run.id) ? audited : [run, ...audited]).map(
            ({ id, finishedAt, subject }) => (
              <option key={id} value={id ?? ''}>
                {[`Run ${id}`, formatWhen(finishedAt, 'day'), subject].filter(Boolean).join(' · ')}
              </option>
            ),
          )}
        </select>
      </label>
      <ul class="facts">
        {run.commit && (
          <li>
            <Commit sha={run.commit} /> {run.branch && `on ${run.branch}`}{' '}
            {run.dirty && 'with uncommitted changes'}
          </li>
        )}
        <li>
          <When at={run.finishedAt} />
        </li>
        <li>
          <a href={`/runs/${run.id}`}>Its report</a>
        </li>
      </ul>
      {run.error && (
        <p>
          <Status of="error" /> {run.error.message}
        </p>
      )}
    </div>
  );
}

function Caveat({ before, after }: { before: Report; after: Report }): VNode {
  const conditionsOf = ({ pages }: Report): Record<string, string> => {
    const distinct = (values: (string | undefined)[]): string =>
      [...new Set(values.filter(Boolean))].sort().join(', ');
    return {
      browser: distinct(pages.map(({ takenOn }) => takenOn?.browser)),
      machine: distinct(pages.map(({ takenOn }) => takenOn?.machine)),
      throttling: distinct(pages.map(({ error, throttling }) => (error ? undefined : throttling))),
    };
  };
  const [was, now] = [conditionsOf(before), conditionsOf(after)];
  const changed = Object.keys(now).filter((name) => was[name] && now[name] && was[name] !== now[name]);
  return (
    <div class="notice">
      <p>
        <strong>This is no verdict.</strong> These runs were not measured in pairs, so a difference in a
        timing may come from the machine. Sizes do not depend on it.
        {before.commit && after.commit && before.commit !== after.commit && (
          <>
            {' '}
            For a verdict, run{' '}
            <code>
              vitalsd compare --site {after.site} {before.commit.slice(0, 7)} {after.commit.slice(0, 7)}
            </code>
          </>
        )}
      </p>
      {changed.map((name) => (
        <p>
          The {name} differs too: {was[name]}, then {now[name]}.
        </p>
      ))}
    </div>
  );
}

function ComparedPage({ ids: [from, to], page }: { ids: [number, number]; page: PageId }): VNode | null {
  const before = useApi<PageOfRun>(`/api/runs/${from}/page?${queryOf(page)}`);
  const after = useApi<PageOfRun>(`/api/runs/${to}/page?${queryOf(page)}`);
  const error = before.error ?? after.error ?? before.data?.page.error?.message;
  if (error) return <p role="alert">{error}</p>;
  if (!before.data || !after.data) return null;
  // Whatever the later run found, it found against its own baseline.
  const own = {
    comparison: null,
    budgets: [],
    warnings: [],
    filmstrip: undefined,
    advice: undefined,
    scripts: after.data.page.scripts && partsBetween(before.data.page.scripts, after.data.page.scripts),
  };
  const detail = {
    page: { ...after.data.page, ...own },
    base: before.data.candidate,
    candidate: after.data.candidate,
  };
  return (
    <PageDetails detail={detail} evidenceUrl={evidenceUrl} level={2}>
      <Scripts detail={detail} Picture={Treemap} />
      {Boolean(before.data.page.scripts) !== Boolean(after.data.page.scripts) && (
        <p class="quiet">
          To compare the packages, analyze the scripts of{' '}
          <a href={pagesOfRun(own.scripts ? from : to)(page)}>this page in run {own.scripts ? from : to}</a>{' '}
          too.
        </p>
      )}
    </PageDetails>
  );
}
