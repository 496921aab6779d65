import type { Profile } from '../config/schema/profiles.js';
import type { RequestRule } from '../config/schema/requests.js';
import type { FixKind } from '../model/advice.js';
import type { VitalName } from '../model/metrics.js';
import type { Resource, Sample } from '../model/sample.js';
import type { Tag } from './html.js';
import type { SiteCopy } from './site-copy.js';

/** A page as it is, for finding the fixes that apply to it. */
export interface Page {
  url: URL;
  profile: Profile;
  /** One load of it, with a screenshot. */
  sample: Sample;
  tags: readonly Tag[];
  files: SiteCopy;
}

/** A change that may make a page faster. */
export interface Fix {
  kind: FixKind;
  url: string | null;
  text: string;
  /** The metrics that it may improve, the likeliest first. */
  aims: readonly VitalName[];
  /** Makes the change. It finds its place anew, since other fixes may have been applied. */
  apply: (files: SiteCopy) => Promise<void>;
  /** Request rules that the changed page needs, before the site's own. */
  requests?: readonly RequestRule[];
  /** Smaller fixes to try if this one breaks the page. */
  parts?: readonly Fix[];
}

/** The page's own files of one type that loaded. */
export function ownFiles({ sample }: Page, type: Resource['type']): Resource[] {
  const own = sample.resources.filter(
    (resource) => resource.type === type && resource.outcome === 'ok' && resource.hash !== null,
  );
  return [...new Map(own.map((resource) => [resource.url, resource])).values()];
}

/** Whether a tag names a URL as a sample spells it. */
export function names({ url }: Tag, page: Pick<Page, 'url'>, address: string): boolean {
  return url?.href === new URL(address, page.url).href;
}

/** A fix has a URL only if it concerns one file. */
export function onlyUrl(urls: readonly string[]): string | null {
  return urls.length === 1 ? (urls[0] ?? null) : null;
}
