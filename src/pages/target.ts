import type { PageOptions } from '../config/page-schema.js';
import type { Profile } from '../config/profiles.js';
import type { Site } from '../config/site.js';
import type { Compression } from '../host/compression.js';
import { canonicalPagePath } from '../host/site-url.js';
import { matchesPage } from './glob.js';

/** All that decides how a page is loaded, apart from the profile. */
export interface LoadSettings {
  timeoutMs: number;
  spa: boolean;
  compression: Compression;
}

export const DEFAULT_SETTINGS: LoadSettings = { timeoutMs: 60_000, spa: false, compression: 'br' };

/** One page under one profile. */
export interface Target {
  path: string;
  profile: Profile;
  samples: number;
  settings: LoadSettings;
}

export type PageEntry = { path: string } & PageOptions;

/** Layers the site's options, the matching overrides and the page's own. The most specific one wins. */
export function targetsOf(page: PageEntry, site: Site, profiles: ReadonlyMap<string, Profile>): Target[] {
  const overrides = site.overrides.filter(({ pages }) => pages.some((glob) => matchesPage(glob, page.path)));
  const layers: PageOptions[] = [site, ...overrides, page];
  const option = <K extends keyof PageOptions>(key: K): PageOptions[K] =>
    layers.findLast((layer) => layer[key] !== undefined)?.[key];

  const settings: LoadSettings = {
    timeoutMs: option('timeout') ?? DEFAULT_SETTINGS.timeoutMs,
    spa: option('spa') ?? DEFAULT_SETTINGS.spa,
    compression: option('compression') ?? DEFAULT_SETTINGS.compression,
  };
  return [...new Set(option('profiles') ?? ['mobile'])]
    .flatMap((name) => profiles.get(name) ?? [])
    .map((profile) => ({ path: page.path, profile, samples: option('samples') ?? 3, settings }));
}

/** The target that a report names. */
export function targetAt(
  { path, profile }: { path: string; profile: string },
  site: Site,
  profiles: ReadonlyMap<string, Profile>,
): Target | undefined {
  const configured = site.pages?.find((page) => canonicalPagePath(page.path) === path);
  return targetsOf({ ...configured, path, profiles: [profile] }, site, profiles)[0];
}

/** Tells a page under a profile from all others. A profile's name holds no space. */
export function keyOf({ path, profile }: { path: string; profile: string | Profile }): string {
  return `${typeof profile === 'string' ? profile : profile.name} ${path}`;
}
