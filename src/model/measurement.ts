import type { Probe } from './probe.js';
import type { Sample } from './sample.js';
import type { SiteUrl } from './site-url.js';

export interface Dependencies {
  /** The snapshot paths that any load requested. */
  paths: string[];
  /** Whether the page depends on those alone, on every asset and the files in `folders` too, or on all files. */
  reach: 'asked' | 'assets' | 'all';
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
  /** The hash of everything but the site that affects a sample: profile, settings, browser and vitalsd's version. */
  conditions: string;
  dependencies: Dependencies;
  /** The hash of what the snapshot served to the page; null for a live site. */
  fingerprint: string | null;
  samples: Sample[];
  probe?: Probe | undefined;
  /** For a page that was equivalent: the measurement whose timings it has. */
  timed?: Measurement | undefined;
  /** How many samples the page was meant to have, if it has fewer. */
  wanted?: number | undefined;
  /** The page was only probed: its one sample comes from the probe and has no metrics. */
  isUntimed?: boolean | undefined;
}
