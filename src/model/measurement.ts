import type { Probe } from './probe.js';
import type { Sample } from './sample.js';
import type { SiteUrl } from './site-url.js';

export interface Dependencies {
  /** The snapshot paths that any load requested. */
  paths: string[];
  /** `all`: its loads asked for different files, so it may depend on any. */
  reach: 'asked' | 'all';
  /** Globs such as `/banners/*.jpg`, for the files that it may request on another visit. */
  folders: string[];
}

/** The samples that were taken of one page of one snapshot. */
export interface Measurement {
  id: string;
  /** null for a live site. */
  snapshotId: string | null;
  url: SiteUrl;
  commit: string | null;
  takenAt: number;
  /** The hash of everything but the site that affects a sample: profile, settings, browser and the code that measures. */
  conditions: string;
  dependencies: Dependencies;
  samples: Sample[];
  probe?: Probe | undefined;
  /** For a page that was equivalent: the measurement whose timings it has. */
  timed?: Measurement | undefined;
  /** How many samples the page was meant to have, if it has fewer. */
  wanted?: number | undefined;
  /** The page was only probed: its one sample comes from the probe and has no metrics. */
  isUntimed?: boolean | undefined;
}

/** What a load of a page requested, without the load itself. */
export type Seen = Pick<Measurement, 'snapshotId' | 'url' | 'commit' | 'conditions' | 'dependencies'>;
