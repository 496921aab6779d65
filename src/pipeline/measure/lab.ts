import type { SnapshotResult } from '../../build/snapshot.js';
import { needsSideBySide } from '../../judge/compare-probes.js';
import type { Thresholds } from '../../judge/threshold.js';
import type { NotProbed, Probe } from '../../model/probe.js';
import type { Links, MainContent, Pair, Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import type { Notice } from '../../runtime/errors.js';

/** One page of one site version. With its probe, a timed load may end early, and a side-by-side load waits less. */
export interface PageVersion {
  target: Target;
  siteVersion: SiteVersion;
  probe?: Probe | null | undefined;
  mainContent?: MainContent | undefined;
  /** With a probe, its timed loads end at an LCP element of this area, and have no metric that comes later. */
  untilLcpSize?: number | undefined;
  /** Its load in a pair has a screenshot. */
  withScreenshot?: boolean;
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
  /** Probes run concurrently, but never during a timed load. */
  probes(pages: readonly PageVersion[], onEach?: () => void): Promise<(Probe | NotProbed)[]>;
  /** Probes both versions of each page at once, on one core. The samples' metrics have the main thread's share. */
  sideBySide(pairs: readonly PagePair[], onEach?: () => void): Promise<(Pair | NotProbed)[]>;
  /** Renders pages concurrently, and times nothing. One that does not load has the reason. */
  links(pages: readonly PageVersion[]): Promise<(Links | Notice)[]>;
  /** With `withScreenshot`, the first of them has one. */
  samples(page: PageVersion, count: number, withScreenshot: boolean): Promise<Sample[]>;
  /** `index` counts the page's pairs from 0, and sets the order of the two loads. */
  pair(pages: PagePair, index: number): Promise<Pair>;
}

/** The order flips with each pair, so a machine that speeds up or slows down favours neither side. */
export async function loadPair(index: number, load: (side: keyof Pair) => Promise<Sample>): Promise<Pair> {
  return index % 2 === 0
    ? { base: await load('base'), candidate: await load('candidate') }
    : { candidate: await load('candidate'), base: await load('base') };
}

export type ProbedVersion = PageVersion & { probe: Probe };

/** One side-by-side pair, where two probes cannot tell whether the main thread's work has changed. */
export async function sideBySideIfNeeded(
  lab: Lab,
  pages: Record<keyof Pair, ProbedVersion>,
  thresholds: Thresholds,
): Promise<Pair[]> {
  if (!needsSideBySide(pages.base.probe, pages.candidate.probe, thresholds)) return [];
  return (await lab.sideBySide([pages])).flatMap((result) => ('because' in result ? [] : result));
}

/** The workers, as one run sees them. */
export interface Remote {
  lab: Lab;
  /** Builds a commit of the site's git source, and brings the output here. */
  build(commit: string): Promise<SnapshotResult>;
}
