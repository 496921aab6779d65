import { resolve } from 'node:path';
import { findConfig, loadConfig, parseConfig, selectSite, type Config } from '../config/load.js';
import { pagePath } from '../config/schema/values.js';
import type { Site } from '../config/site.js';
import { DAEMON_SETTINGS, type UnusedSetting } from '../config/unused-settings.js';
import { suggest, validate } from '../config/validate.js';
import { UsageError } from '../runtime/errors.js';
import { canonicalPagePath } from '../model/site-url.js';
import type { Flags } from './flags.js';

/** The config file, with the flags that override it. The variables in `unused` settings need not be set. */
export function configFrom(flags: Flags, unused: readonly UnusedSetting[] = DAEMON_SETTINGS): Config {
  return withFlags(loadConfig(findConfig(flags.config), process.env, unused), flags);
}

/** The same for the commands that use or check every setting. */
export function wholeConfigFrom(flags: Flags): Config {
  return configFrom(flags, []);
}

/** For commands that need no config: the one that --config names, or else the defaults. */
export function optionalConfigFrom(flags: Flags): Config {
  if (flags.config !== undefined) return configFrom(flags);
  return withFlags(
    parseConfig({ sites: [{ name: 'site', source: { path: '.' } }] }, process.cwd(), 'The defaults'),
    flags,
  );
}

export function withFlags(config: Config, { dataDir, port, sandbox }: Flags): Config {
  return {
    ...config,
    dataDir: dataDir === undefined ? config.dataDir : resolve(dataDir),
    server: { ...config.server, port: port ?? config.server.port },
    browser: { ...config.browser, sandbox: config.browser.sandbox && sandbox !== false },
  };
}

/** The site that a command targets. A flag wins over the site's settings and over each page's. */
export function siteFrom(config: Config, flags: Flags): Site {
  const site = selectSite(config, flags.site);
  const unknown = flags.profile?.find((name) => !config.profiles.has(name));
  if (unknown !== undefined) {
    throw new UsageError(
      `--profile: there is no profile "${unknown}". ${suggest(unknown, [...config.profiles.keys()])}`,
    );
  }
  const flagOverrides = {
    ...(flags.profile && { profiles: flags.profile }),
    ...(flags.samples && { samples: flags.samples }),
    ...(flags.spa && { spa: true }),
  };
  const chosen = flags.page?.map((given) => {
    const path = canonicalPagePath(validate(pagePath, given, `--page ${given}`));
    const isIt = (own: string | undefined): boolean => own !== undefined && canonicalPagePath(own) === path;
    return site.pages?.find((page) => isIt(page.path) || isIt(page.secretPath)) ?? { path };
  });
  return {
    ...site,
    ...flagOverrides,
    ...(flags.verdictOnly && { verdictOnly: true }),
    url: flags.url ?? site.url,
    throttling: flags.throttling ?? site.throttling,
    compare: flags.fresh ? { ...site.compare, reuseFor: 0 } : site.compare,
    pages: (chosen ?? site.pages)?.map((page) => ({ ...page, ...flagOverrides })),
    journeys: chosen
      ? []
      : Array.isArray(site.journeys)
        ? site.journeys.map((journey) => ({ ...journey, ...flagOverrides }))
        : site.journeys,
    overrides: site.overrides.map((override) => ({ ...override, ...flagOverrides })),
  };
}
