import type { Blobs } from '../build/blobs.js';
import { isServicePath } from '../host/snapshot/host-services.js';
import { resolvePath } from '../host/snapshot/resolve.js';
import {
  decodePath,
  escapeFilePath,
  formatSiteUrl,
  parseSiteUrl,
  PLACEHOLDER_ORIGIN,
  type SiteUrl,
} from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';
import { outlineOf, type Outline } from './outline.js';

const PAGES_READ = 5;
/** A base path wins when this many times more links support it than all others together. */
const MIN_VOTE_RATIO = 3;

/** The shortest leading folders to strip from a path so that it exists in the snapshot; null if there are none. */
export function baseOf(snapshot: Snapshot, pathname: string, { mayBeHome = false } = {}): string | null {
  const path = decodePath(pathname);
  for (let cut = 0; cut !== -1; cut = path.indexOf('/', cut + 1)) {
    const rest = path.slice(cut);
    const answer = resolvePath(snapshot, rest, false);
    // Any folder at all could be the base of the home page.
    if (!mayBeHome && /^\/(index\.html?)?$/.test(rest)) return null;
    if (answer.kind === 'add-slash' || (answer.kind === 'file' && answer.status === 200))
      return path.slice(0, cut + 1);
  }
  return null;
}

/** What a build's first pages say of its address. */
export interface AddressClues {
  /** By their canonical links. */
  canonical: SiteUrl | null;
  /** Where their assets and links lead to the build. Its origin is the placeholder if they name none. */
  linked: SiteUrl | null;
  /** The base paths that their links point to, if none of them wins. */
  conflicting: string[];
}

export async function readAddressClues(snapshot: Snapshot, blobs: Blobs): Promise<AddressClues> {
  const outlines = await firstOutlines(snapshot, blobs);
  const isRelative = ({ origin }: SiteUrl): boolean => origin === PLACEHOLDER_ORIGIN;
  const named = outlines.flatMap((page) => page.assets);
  // Another host's file may have the path of one that the pages ask their own host for.
  const assets = siteUrlsOf(
    snapshot,
    named.filter((address) => !named.includes(URL.parse(address)?.pathname ?? '')),
  );
  const links = siteUrlsOf(
    snapshot,
    outlines.flatMap((page) => page.links),
  );
  const votes = [...assets, ...links].filter(isRelative).map(({ base }) => base);
  const bases = byCount(votes);
  const [base] = bases;
  const agreeing = votes.filter((vote) => vote === base).length;
  // A site at the root may well have a broken link or two, which is no reason to refuse it.
  const isClear =
    base === '/' ? agreeing * 2 > votes.length : agreeing >= MIN_VOTE_RATIO * (votes.length - agreeing);

  const full = new Set(
    assets.filter((url) => !isRelative(url) && url.base === (base ?? url.base)).map(formatSiteUrl),
  );
  const [linked] =
    full.size === 1 ? full : base === undefined ? [] : [PLACEHOLDER_ORIGIN + escapeFilePath(base)];
  // A post that was first published elsewhere has its canonical link there, and is outvoted.
  const stated = siteUrlsOf(
    snapshot,
    outlines.map((page) => page.canonical),
    true,
  );
  const [canonical] = byCount(stated.filter((url) => !isRelative(url)).map(formatSiteUrl));
  return {
    canonical: canonical === undefined ? null : parseSiteUrl(canonical),
    linked: linked === undefined ? null : parseSiteUrl(linked),
    conflicting: isClear ? [] : bases,
  };
}

const knownOutlines = new WeakMap<Snapshot, Promise<Outline[]>>();

/** Of the pages with the shortest names, which the home page is among. */
export function firstOutlines(snapshot: Snapshot, blobs: Blobs): Promise<Outline[]> {
  const read = (): Promise<Outline[]> => {
    const pages = [...snapshot.files]
      .filter(([name]) => /\.html?$/.test(name))
      .sort(([a], [b]) => a.length - b.length);
    return Promise.all(pages.slice(0, PAGES_READ).map(([, blob]) => outlineOf(blobs, blob)));
  };
  const outlines = knownOutlines.get(snapshot) ?? read();
  knownOutlines.set(snapshot, outlines);
  return outlines;
}

/** For each address that leads to a file of the build: where the build would have to be served for that. */
function siteUrlsOf(snapshot: Snapshot, addresses: readonly (string | null)[], mayBeHome = false): SiteUrl[] {
  return [...new Set(addresses)].flatMap((address) => {
    const url =
      address !== null && /^(https?:|\/)/i.test(address) ? URL.parse(address, PLACEHOLDER_ORIGIN) : null;
    const base = url && !isServicePath(url) && baseOf(snapshot, url.pathname, { mayBeHome });
    return url && base ? [{ origin: url.origin, base }] : [];
  });
}

/** Each value once, the commonest first, and then the shortest. */
function byCount(values: readonly string[]): string[] {
  const countOf = (value: string): number => values.filter((other) => other === value).length;
  return [...new Set(values)].sort((a, b) => countOf(b) - countOf(a) || a.length - b.length);
}
