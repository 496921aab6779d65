import type { DialogRule, Step, Wait } from '../config/schema/actions.js';
import type { Auth } from '../config/schema/auth.js';
import type { PageOptions } from '../config/schema/page.js';
import { forSite, type Profile } from '../config/schema/profiles.js';
import type { RequestRule, ThirdPartyMode } from '../config/schema/requests.js';
import type { JourneyEntry, PageEntry, Site } from '../config/site.js';
import type { Compression } from '../host/proxy/compression.js';
import type { Hosting } from '../model/hosting.js';
import { wayOfName } from '../model/journey.js';
import { matchesPage } from '../model/page-glob.js';
import { canonicalPagePath } from '../model/site-url.js';

/** The way from one page to the next. */
export interface Journey {
  from: string;
  /** Absent where the steps lead there. */
  to?: string | undefined;
  steps: Step[];
  /** For the second page. */
  waitFor: Wait;
}

/** The settings that decide how a page is loaded, apart from the profile. */
export interface LoadSettings {
  timeoutMs: number;
  spa: boolean;
  compression: Compression;
  /** undefined: it is told from each snapshot. */
  hosting?: Hosting | undefined;
  requests: RequestRule[];
  thirdParties: Record<string, ThirdPartyMode>;
  auth: Auth[];
  waitFor: Wait;
  dialogs: DialogRule[];
  steps: Step[];
  userTimings?: string[] | undefined;
  secretPath?: string | undefined;
  /** With it, the other settings are those of its first page. */
  journey?: Journey | undefined;
}

/** What `"samples": "auto"` comes to near a budget, and when the daemon is idle. */
const ALL_SAMPLES = 3;

export const DEFAULT_SETTINGS = settingsOf([]);

/** One page, or one journey, under one profile. */
export interface Target {
  /** For a journey: its second page, or its first if only its steps say where it leads. */
  path: string;
  /** Only a journey has these. */
  name?: string;
  from?: string;
  profile: Profile;
  samples: number;
  /** A run makes only one of those loads, unless the page is near a budget. */
  isAuto?: boolean;
  settings: LoadSettings;
  /** It is outside a large site's sample. */
  extra?: boolean;
}

export type { PageEntry };

/** The path that a load starts at. `path` only names a page whose real path holds a secret. */
export function pathToLoad({ path, settings }: Pick<Target, 'path' | 'settings'>): string {
  if (settings.journey) return settings.journey.from;
  return settings.secretPath === undefined ? path : canonicalPagePath(settings.secretPath);
}

/** Layers the site's options, the matching overrides and the page's own. The most specific one wins. */
export function targetsOf(page: PageEntry, site: Site, profiles: ReadonlyMap<string, Profile>): Target[] {
  const overrides = site.overrides.filter(({ pages }) => pages.some((glob) => matchesPage(glob, page.path)));
  const layers: PageOptions[] = [site, ...overrides, page];
  const settings = { ...settingsOf(layers), hosting: site.hosting, secretPath: page.secretPath };
  const samples = optionOf(layers, 'samples') ?? 'auto';
  const counts = samples === 'auto' ? { samples: ALL_SAMPLES, isAuto: true } : { samples };
  return [...new Set(optionOf(layers, 'profiles') ?? ['mobile'])]
    .flatMap((name) => profiles.get(name) ?? [])
    .map((profile) => ({
      path: page.path,
      profile: forSite(profile, site),
      ...counts,
      settings,
    }));
}

function optionOf<K extends keyof PageOptions>(layers: readonly PageOptions[], key: K): PageOptions[K] {
  return layers.findLast((layer) => layer[key] !== undefined)?.[key];
}

function settingsOf(layers: readonly PageOptions[]): LoadSettings {
  const userTimings = optionOf(layers, 'userTimings');
  return {
    timeoutMs: optionOf(layers, 'timeout') ?? 60_000,
    spa: optionOf(layers, 'spa') ?? false,
    compression: optionOf(layers, 'compression') ?? 'br',
    requests: optionOf(layers, 'requests') ?? [],
    thirdParties: optionOf(layers, 'thirdParties') ?? {},
    auth: optionOf(layers, 'auth') ?? [],
    waitFor: optionOf(layers, 'waitFor') ?? {},
    dialogs: optionOf(layers, 'dialogs') ?? [],
    steps: optionOf(layers, 'steps') ?? [],
    userTimings: userTimings?.length ? userTimings : undefined,
  };
}

/** A journey is loaded as its first page is, without that page's own steps and user timings. */
export function journeyTargetsOf(
  { name, from, to, secretPaths, steps = [], waitFor = {}, ...options }: JourneyEntry,
  site: Site,
  profiles: ReadonlyMap<string, Profile>,
): Target[] {
  const [start, real] = [canonicalPagePath(from), secretPaths ?? { from, to }];
  const journey = {
    from: canonicalPagePath(real.from),
    to: real.to && canonicalPagePath(real.to),
    steps,
    waitFor,
  };
  const first = { ...entryAt(start, site), ...options, steps: [], userTimings: [] };
  return targetsOf(first, site, profiles).map((target) => ({
    ...target,
    path: canonicalPagePath(to ?? from),
    name,
    from: start,
    settings: { ...target.settings, journey },
  }));
}

function entryAt(path: string, site: Site): PageEntry {
  return { ...site.pages?.find((page) => canonicalPagePath(page.path) === path), path };
}

/** The target that a report names. */
export function targetAt(
  { path, profile, name }: { path: string; profile: string; name?: string | undefined },
  site: Site,
  profiles: ReadonlyMap<string, Profile>,
): Target | undefined {
  if (name === undefined)
    return targetsOf({ ...entryAt(path, site), profiles: [profile] }, site, profiles)[0];
  const way = site.journeys === 'auto' ? wayOfName(name) : site.journeys.find((entry) => entry.name === name);
  return way ? journeyTargetsOf({ ...way, name, profiles: [profile] }, site, profiles)[0] : undefined;
}
