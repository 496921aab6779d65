import type { SnapshotResult } from '../../build/snapshot.js';
import type { Pair } from '../../judge/stats/decide.js';
import type { StoppingRule } from '../../judge/stats/pairs.js';
import type { Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';

/** Where one run's loads are made: in this process, or on workers. Each call stays on one machine. */
export interface Lab {
  /** How many have been made. */
  readonly loads: number;
  /** How many calls are worth having under way at once. */
  readonly width: number;
  browserVersion(): Promise<string>;
  /** With `withScreenshot`, the first of them has one. */
  samples(
    target: Target,
    siteVersion: SiteVersion,
    count: number,
    withScreenshot: boolean,
  ): Promise<Sample[]>;
  pairs(
    target: Target,
    siteVersions: Record<keyof Pair, SiteVersion>,
    stoppingRule: () => StoppingRule,
  ): Promise<Pair[]>;
}

/** The workers, as one run sees them. */
export interface Remote {
  lab: Lab;
  /** Builds a commit of the site's git source, and brings the output here. */
  build(commit: string): Promise<SnapshotResult>;
}
