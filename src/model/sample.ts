import type { Notice } from '../runtime/errors.js';
import {
  metricNamesIn,
  type ByMetric,
  type InpPart,
  type LcpPart,
  type MetricName,
  type ResourceType,
} from './metrics.js';

/** What a page did with a file that it asked for no earlier than its LCP: it only prefetched it, or a script fetched it. */
export type LateUse = 'prefetch' | 'data';

/** One request of a load. Times count from the start of the navigation, or from a journey's tap. */
export interface Resource {
  /** A path for the site's own origin, else the full address. */
  url: string;
  type: ResourceType;
  thirdParty: boolean;
  status: number | null;
  /** `blocked` by us, `failed` with an error or a status of 400 or more, or `unfinished` when the load ended. */
  outcome: 'ok' | 'blocked' | 'failed' | 'unfinished';
  transferBytes: number;
  startMs: number;
  endMs: number | null;
  /** The main content could not be painted before it arrived. */
  renderBlocking: boolean;
  /** It was fetched, and then refused because it did not match its `integrity` attribute. */
  failsIntegrity?: true | undefined;
  /** The file is missing, and this page was served in its place. */
  servedInstead?: string | undefined;
  /** The kind of link that asked for it ahead of its use. */
  hint?: 'preload' | 'prefetch' | undefined;
  /** Absent for every other use of the file, from the cache too, and before format 3. */
  late?: LateUse | undefined;
  /** Initiated by a script, not by the markup or a stylesheet. */
  byScript: boolean;
  /** The priority that it was asked for with, from 0, the most urgent, to 4. Absent before format 3. */
  urgency?: number | undefined;
  /** How long it waited for DNS, TCP and TLS. Absent if it did not. */
  connectMs?: number | undefined;
  /** In a journey: its reply's `Cache-Control` header. */
  cacheControl?: string | undefined;
  /** In a journey: the first page had fetched it already. `revalidated`: the server answered 304. */
  repeat?: 'revalidated' | 'downloaded' | undefined;
  /** In a journey: it began before the tap, as a prefetch on hover does. */
  isAhead?: true | undefined;
  /** For a static file of another host: the hash of its content, or null if it could not be fetched. It is then `blocked`. */
  fetchedHash?: string | null | undefined;
  /** For a recorded site: how long its server took, which the load did not wait for. */
  serverMs?: number | undefined;
  /** The hash of the content, if it came from the snapshot or a recorded site. */
  hash: string | null;
}

/** A page's request to look a host up, or to connect to it, ahead of need. */
export interface Hint {
  rel: 'preconnect' | 'dns-prefetch';
  origin: string;
  /** It has `crossorigin`, and so is for requests without credentials. */
  isAnonymous: boolean;
}

export interface LargestPaint {
  /** A CSS selector for a person to read. */
  element: string;
  /** The image's URL; null for text. */
  url: string | null;
  lazy: boolean;
  parts: Record<LcpPart, number>;
}

/** The interaction that gave INP. */
export interface Interaction {
  /** A CSS selector for a person to read. */
  element: string;
  type: 'pointer' | 'keyboard';
  parts: Record<InpPart, number>;
  /** The script that ran longest during it. The browser names none in a frame of under 50 ms. */
  script: { url: string; ms: number } | null;
}

/** The layout shifts during scroll steps, which are no part of the load's CLS. */
export interface ScrollShifts {
  /** Of the worst session window, as for CLS. */
  score: number;
  /** The worst first. */
  elements: { element: string; score: number }[];
}

/** `soft`: a script changed the route. `hard`: the browser loaded a new document. */
export type Navigation = 'soft' | 'hard';

/** What a sample of a journey has besides. */
export interface JourneyFacts {
  navigation: Navigation;
  /** The path of the page that it arrived at. */
  arrivedAt: string;
  /** The requests of the first page, which are not counted. Their times are from its own navigation. */
  earlier: Resource[];
}

/** Left, top, width and height, as fractions of the viewport. */
export type Box = [number, number, number, number];

export interface Screenshot {
  /** The hash of a JPEG in the evidence folder. */
  hash: string;
  lcpBox: Box | null;
}

export interface Origin {
  /** A worker's name, or else the host's. */
  machine: string;
  browser: string;
  /** How fast its CPU was, as a multiple of the reference's. Absent in older samples. */
  cpuSpeed?: number | undefined;
  /** How much that CPU was slowed down. Absent in older samples. */
  cpuSlowdown?: number | undefined;
}

/** Time on the main thread: in all (absent in older samples), before LCP, and as a share of TBT. */
export interface ThreadTime {
  totalMs?: number | undefined;
  earlyMs: number;
  blockingMs: number;
  /** During the interaction that gave INP. */
  inpMs?: number | undefined;
}

/** A function of a script, with the time in its own code and in the browser's functions that it called. */
export interface FunctionTime {
  url: string;
  /** Where it begins. Both count from 0. */
  line: number;
  column: number;
  name: string;
  ms: number;
}

/** How much a page showed when its load ended. Older samples lack the optional fields. */
export interface Content {
  /** The LCP element's area, in square pixels. */
  lcpSize: number;
  /** The LCP element is still in the page, but can no longer be seen. */
  isLcpHidden?: boolean;
  /** The characters of its rendered text, and of the text in the first screen that is not transparent. */
  textLength: number;
  firstScreenText?: number;
  /** The letters of its rendered text outside its headers, navigation, sidebars and footers. */
  mainText?: number;
  /** The size of its HTML, uncompressed. */
  htmlBytes?: number;
  /** The number of different declarations that style its first elements. */
  styles?: number;
  /** In a load that watched for `MainContent`: when that was first seen. */
  seenAt?: number | undefined;
}

/** Describes an element like the one that was a page's LCP element. */
export interface MainContent {
  tag: string;
  /** In square pixels of the viewport. */
  minArea: number;
}

/** The addresses that a rendered page links to, on its own origin. */
export interface Links {
  all: string[];
  /** Those that a visitor can tap as the page stands, the likeliest first. */
  tappable: string[];
}

/** One cold load of one page under one profile, or one journey from its tap on. */
export interface Sample {
  metrics: ByMetric<number | null>;
  lcp: LargestPaint | null;
  /** The elements that shifted in the session window that gave CLS, the worst first. */
  shifts: { element: string; score: number }[];
  /** The scripts that ran. A timed load knows only of those in long frames. */
  scripts: (ThreadTime & { url: string })[];
  /** In a side-by-side load: the recalculations of styles and the layouts, also those that a script forced. */
  styleAndLayout?: (ThreadTime & { count: number }) | undefined;
  /** In a side-by-side load. */
  functions?: FunctionTime[] | undefined;
  resources: Resource[];
  inp?: Interaction | undefined;
  /** In a journey's side-by-side load, which has no `inp`: the element that was tapped. */
  tapped?: string | undefined;
  /** Only after a scroll step. */
  scrollShifts?: ScrollShifts | undefined;
  journey?: JourneyFacts | undefined;
  /** Absent if there are none. */
  hints?: Hint[] | undefined;
  /** Absent in format 1. */
  content?: Content | undefined;
  /** The exceptions that its scripts did not catch, and the errors that they logged. Absent in format 1. */
  errors?: string[] | undefined;
  /** The snapshot paths that the load requested, found or not. */
  asked: string[];
  /** Nondeterministic: the page used a random number or the date, so another load may request other files. */
  usedChance: boolean;
  /** A response came from a real server, which may answer differently next time. */
  live: boolean;
  warnings: Notice[];
  takenOn: Origin;
  /** Taken after the metrics were read, in one load of a page. */
  screenshot?: Screenshot;
}

/** All files that a load fetched. A journey also runs those of its first page. */
export function filesOf({ resources, journey }: Sample): Resource[] {
  return journey ? [...resources, ...journey.earlier] : resources;
}

/** false if another host's file, or whether it could be fetched, changed between two loads. */
export function hasSameThirdParties(a: Sample, b: Sample): boolean {
  const fetched = new Map(filesOf(a).map(({ url, fetchedHash }) => [url, fetchedHash]));
  return filesOf(b).every(
    ({ url, fetchedHash }) =>
      fetchedHash === undefined || [undefined, fetchedHash].includes(fetched.get(url)),
  );
}

/** A metric as pairs compare it. LCP is no earlier than the main content, where the browser no longer counts that. */
export function comparedValue({ metrics, content }: Sample, name: MetricName): number | null {
  const value = metrics[name] ?? null;
  return name === 'lcp' && value !== null ? Math.max(value, content?.seenAt ?? 0) : value;
}

export function valuesOf(samples: readonly Sample[], name: MetricName): number[] {
  return samples.map(({ metrics }) => metrics[name] ?? null).filter((value) => value !== null);
}

export function metricNamesOf(samples: readonly Sample[]): MetricName[] {
  return metricNamesIn(...samples.map(({ metrics }) => metrics));
}

/** The median sample by one metric, whose details represent the page. */
export function medianSample(samples: readonly Sample[], name: MetricName): Sample | undefined {
  const reporting = samples.filter(({ metrics }) => (metrics[name] ?? null) !== null);
  const sorted = reporting.toSorted((a, b) => (a.metrics[name] ?? 0) - (b.metrics[name] ?? 0));
  return sorted[Math.floor((sorted.length - 1) / 2)] ?? samples[0];
}

/** The samples of the two versions being compared. */
export interface Sides {
  base: readonly Sample[];
  candidate: readonly Sample[];
}

/** Two loads on one machine: timed, one right after the other, or side by side. */
export type Pair = Record<keyof Sides, Sample>;

export function sidesOf(pairs: readonly Pair[]): Sides {
  return { base: pairs.map(({ base }) => base), candidate: pairs.map(({ candidate }) => candidate) };
}
