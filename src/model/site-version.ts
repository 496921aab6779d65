import type { Notice } from '../runtime/errors.js';
import { parseSiteUrl, type SiteUrl } from './site-url.js';
import type { Snapshot } from './snapshot.js';

/** One version of a site at its address. Without a snapshot, it is the live site. */
export interface SiteVersion {
  url: SiteUrl;
  snapshot: Snapshot | null;
  commit: string | null;
  /** For a live site: each reply is fetched once and replayed, so that its server's time is left out. */
  isRecorded?: boolean;
  /** For a version that was just built or read: how its URL came about. */
  address?: {
    from: 'config' | 'generator' | 'canonical' | 'links';
    /** The base path that its assets and links point to; null if they are all relative. */
    linkedBase: string | null;
    /** The base paths that they point to, if they disagree. */
    conflicting: string[];
  };
  /** How its generator is made to write source maps. */
  sourceMapHint?: string | undefined;
  /** What was missing from the sources that it was built from. */
  warnings?: Notice[];
}

/** A live site that is to be compared with another. */
export function recordedVersion(url: string, commit: string | null = null): SiteVersion {
  return { url: parseSiteUrl(url), snapshot: null, commit, isRecorded: true };
}
