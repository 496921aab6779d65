import type { ThirdPartyChange } from '../model/report.js';
import type { Sample } from '../model/sample.js';
import { groupBy } from '../util/groups.js';

/** The loads of one page. A new page has none of its base. */
export interface LoadedPage {
  path: string;
  base: readonly Sample[];
  candidate: readonly Sample[];
}

/** The other hosts that loads asked, whether or not they were let through, and whether a paint waits for each. */
export function hostsOf(samples: readonly Sample[]): Map<string, boolean> {
  const hosts = new Map<string, boolean>();
  for (const { url, thirdParty, renderBlocking } of samples.flatMap(({ resources }) => resources)) {
    const host = thirdParty && URL.parse(url)?.host;
    if (host) hosts.set(host, renderBlocking || hosts.get(host) === true);
  }
  return hosts;
}

/** The hosts that pages have begun or ceased to ask. A new page adds only one that no page of the base asked. */
export function thirdPartyChanges(pages: readonly LoadedPage[]): ThirdPartyChange[] {
  const ofSite = hostsOf(pages.flatMap(({ base }) => base));
  const changes = pages.flatMap(({ path, base, candidate }) => {
    const was = hostsOf(base);
    const now = hostsOf(candidate);
    const onlyIn = (
      these: typeof was,
      others: typeof was,
      change: ThirdPartyChange['change'],
    ): ThirdPartyChange[] =>
      [...these]
        .filter(([host]) => !others.has(host))
        .map(([host, renderBlocking]) => ({ host, change, renderBlocking, pages: [path] }));
    return [...onlyIn(now, base.length > 0 ? was : ofSite, 'added'), ...onlyIn(was, now, 'removed')];
  });
  return [...groupBy(changes, ({ host, change }) => `${change} ${host}`)]
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .flatMap(([, group]) =>
      group.slice(0, 1).map((first) => ({
        ...first,
        renderBlocking: group.some(({ renderBlocking }) => renderBlocking),
        pages: [...new Set(group.flatMap((one) => one.pages))],
      })),
    );
}
