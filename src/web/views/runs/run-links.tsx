import type { VNode } from 'preact';
import type { PageId } from '../../../model/report.js';
import type { RunLinks } from '../../../server/replies.js';
import { comparisonOf, pagesOfRun } from '../../navigation.js';

/** To the run before and after, or to the same page in them. */
export function Neighbours({
  id,
  links: { previous, next },
  page,
}: {
  id: number;
  links: RunLinks;
  page?: PageId;
}): VNode {
  const link = (run: number | null, label: string): VNode =>
    run === null ? <span>{label}</span> : <a href={page ? pagesOfRun(run)(page) : `/runs/${run}`}>{label}</a>;
  return (
    <nav aria-label="Other runs" class="tools">
      {link(previous, '‹ Previous run')}
      {link(next, 'Next run ›')}
      {(previous ?? next) !== null && (
        <a href={previous === null ? comparisonOf(id, next ?? id, page) : comparisonOf(previous, id, page)}>
          Compare
        </a>
      )}
    </nav>
  );
}
