import type { SnapshotResult } from '../../build/snapshot.js';
import type { Pair } from '../../judge/stats/decide.js';
import type { StoppingRule } from '../../judge/stats/pairs.js';
import type { Probe } from '../../model/probe.js';
import type { Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';

/** One page of one site version. With its probe, a timed load may end early. */
export interface PageVersion {
  target: Target;
  siteVersion: SiteVersion;
  probe?: Probe | null | undefined;
}

export type PagePair = Record<keyof Pair, PageVersion>;

/** Where one run's loads are made: in this process, or on workers. Timed loads of one call stay on one machine. */
export interface Lab {
  /** The number of loads so far, probes included. */
  readonly loads: number;
  readonly probeCount: number;
  /** How many calls for timed loads are worth having under way at once. */
  readonly concurrency: number;
  browserVersion(): Promise<string>;
  /** Probes run concurrently, but never during a timed load. null for a page that fails or cannot be probed. */
  probes(pages: readonly PageVersion[], onEach?: () => void): Promise<(Probe | null)[]>;
  /** With `withScreenshot`, the first of them has one. */
  samples(page: PageVersion, count: number, withScreenshot: boolean): Promise<Sample[]>;
  /** Takes pairs from the pages in turn. */
  pairs(pages: readonly PagePair[], stoppingRule: () => StoppingRule): Promise<Pair[]>;
}

/** The workers, as one run sees them. */
export interface Remote {
  lab: Lab;
  /** Builds a commit of the site's git source, and brings the output here. */
  build(commit: string): Promise<SnapshotResult>;
}
