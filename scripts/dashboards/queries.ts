// Parts of PromQL that the dashboards share.

export const SITES = 'site=~"$site"';
export const PAGES = `${SITES}, profile=~"$profile", path=~"$page"`;
export const BY_PAGE = '{{site}} {{path}} ({{profile}})';
export const JOURNEYS = `${SITES}, profile=~"$profile", journey=~"$journey"`;
export const BY_JOURNEY = '{{site}} {{journey}} ({{profile}})';

/** One series for each site, even while Prometheus still has that of a daemon which has been replaced. */
export const LAST_RUN = `topk by (site) (1, vitalsd_last_run_info{${SITES}})`;

/** Adds labels of its site's last run to each series. */
export function withLastRun(expr: string, ...labels: string[]): string {
  return `(${expr}) * on (site) group_left (${labels.join(', ')}) ${LAST_RUN}`;
}

/** Drops the labels of the scrape, which change when the daemon moves. */
export function byPage(expr: string): string {
  return `max by (site, path, profile) (${expr})`;
}

/** A value holds until the next run, so the last one of the day before will do where a scrape was missed. */
export function weekAgo(selector: string): string {
  return byPage(`last_over_time(${selector}[1d] offset 7d)`);
}

/**
 * The runs of a commit that differs from every commit which the site had in the week before.
 * After a gap in scraping, the commit from before the gap is thus not new. After a longer gap nothing is known of the
 * site's earlier commits, so none is drawn.
 */
export function newCommits(): string {
  const now = `max by (site, run, commit, branch, run_url, commit_url) (last_over_time(vitalsd_last_run_info{${SITES}, commit!=""}[$__interval]))`;
  const earlier = `last_over_time(vitalsd_revision_info{${SITES}}[7d] offset $__interval)`;
  return `(${now} unless on (site, commit) ${earlier}) and on (site) ${earlier}`;
}
