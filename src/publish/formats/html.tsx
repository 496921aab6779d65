import { render } from 'preact-render-to-string';
import type { Blobs } from '../../build/blobs.js';
import { detailOf, type PageDetail, type RunFinder } from '../../model/detail.js';
import { byUrgency, keyOf, outcomeOf, placeOf, type PageId, type Report } from '../../model/report.js';
import { runResultOf } from '../../model/run-result.js';
import { isFolded, withShareChecked } from '../../model/text/coverage.js';
import type { PageRecord } from '../../store/measurements.js';
import { CommitUrlPrefix, Status } from '../components/basics.js';
import { BuildCost } from '../components/build-cost.js';
import { Findings } from '../components/findings.js';
import { Growths } from '../components/growth.js';
import { PageDetails } from '../components/page-details.js';
import { PageTable } from '../components/page-table.js';
import { Notes, Problems, RunHeader } from '../components/run-summary.js';
import { readBundle } from './bundle.js';
import { BuildChanges } from '../components/build-changes.js';
import { Scripts } from '../components/scripts.js';

/** This many of the table's pages, the most urgent, also get their screenshots and requests. So does any that was analyzed. */
const MAX_DETAILS = 20;
export const REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/** One file with no script, made of the UI's own components. */
export async function renderHtml(
  report: Report,
  records: { get: (key: string) => PageRecord | undefined },
  evidence: Blobs,
  { commitUrlPrefix = null, runOf = () => null }: { commitUrlPrefix?: string | null; runOf?: RunFinder } = {},
): Promise<string> {
  const { site, snapshot, coverage } = report;
  const result = runResultOf(report);
  // Of those that are as urgent, the journeys come first, since they are few.
  const details = [...(report.journeys ?? []), ...report.pages]
    .filter((page) => !isFolded(page))
    .sort(byUrgency)
    .filter(({ scripts, advice }, index) => index < MAX_DETAILS || scripts || advice)
    .map((page) => detailOf(page, records.get(keyOf(page)), { snapshot, runOf }));
  const dataUrls = await inlineScreenshots(details, evidence);
  const linkTo = (page: PageId): string | undefined => {
    const index = details.findIndex((detail) => keyOf(detail.page) === keyOf(page));
    return index === -1 ? undefined : `#page-${index}`;
  };
  const document = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content={REPORT_POLICY} />
        <title>{`${site}: ${withShareChecked(result, result === 'pass', coverage)} · vitalsd`}</title>
        <style dangerouslySetInnerHTML={{ __html: await readBundle('app.css') }} />
      </head>
      <body>
        <main>
          <RunHeader report={report} />
          <Findings report={report} linkTo={linkTo} />
          <Problems report={report} />
          <Growths report={report} linkTo={linkTo} />
          <BuildChanges report={report} />
          <PageTable pages={report.pages} linkTo={linkTo} fixed />
          <PageTable title="Journey" pages={report.journeys ?? []} linkTo={linkTo} fixed />
          <Notes report={report} />
          <BuildCost report={report} />
          {details.map((detail, index) => (
            <details class="page" open={index === 0}>
              <summary>
                <h2>
                  {placeOf(detail.page)} <small>{detail.page.profile}</small>{' '}
                  <Status of={outcomeOf(detail.page)} />
                </h2>
              </summary>
              <div id={`page-${index}`}>
                <PageDetails detail={detail} evidenceUrl={(hash) => dataUrls.get(hash)} level={3}>
                  {detail.page.scripts && <Scripts detail={detail} level={3} />}
                </PageDetails>
              </div>
            </details>
          ))}
        </main>
      </body>
    </html>
  );
  return `<!doctype html>\n${render(<CommitUrlPrefix.Provider value={commitUrlPrefix}>{document}</CommitUrlPrefix.Provider>)}\n`;
}

async function inlineScreenshots(
  details: readonly PageDetail[],
  evidence: Blobs,
): Promise<Map<string, string>> {
  const dataUrls = new Map<string, string>();
  for (const hash of details.flatMap(({ page, base, candidate }) => [
    page.evidence?.screenshot,
    base?.screenshot?.hash,
    candidate?.screenshot?.hash,
    ...(page.filmstrip?.base?.frames ?? []),
    ...(page.filmstrip?.candidate.frames ?? []),
  ])) {
    const content = hash && (await evidence.read(hash).catch(() => null));
    if (content) dataUrls.set(hash, `data:image/jpeg;base64,${content.toString('base64')}`);
  }
  return dataUrls;
}
