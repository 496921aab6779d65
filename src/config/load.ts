import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { UsageError } from '../runtime/errors.js';
import { expandEnvironment } from './environment.js';
import { readJson } from './read-json.js';
import { secretsOfAuth } from './schema/auth.js';
import { configSchema, type ParsedConfig } from './schema/config.js';
import { resolveProfiles, type Profile } from './schema/profiles.js';
import { secretOf } from './schema/publish.js';
import { isLoopback } from '../util/addresses.js';
import { withSecretPathsHidden } from './secret-paths.js';
import { authsOf, resolveSite, siteIssues, type Site } from './site.js';
import { withoutUnused, type UnusedSetting } from './unused-settings.js';
import { validationError, suggest, validate } from './validate.js';

export const CONFIG_NAMES = ['vitalsd.config.json', 'config.json'] as const;

export interface Config extends Omit<ParsedConfig, 'sites' | 'profiles'> {
  /** null: there is no config file. */
  file: string | null;
  profiles: ReadonlyMap<string, Profile>;
  sites: Site[];
  /** Values that must appear in no output. */
  secrets: string[];
}

export function findConfig(explicit: string | undefined, cwd = process.cwd()): string {
  if (explicit !== undefined) return resolve(cwd, explicit);
  const found = CONFIG_NAMES.map((name) => resolve(cwd, name)).find((file) => existsSync(file));
  if (found) return found;
  throw new UsageError(
    `There is no ${CONFIG_NAMES.join(' or ')} in ${cwd}. Write one with "vitalsd init", or name one with --config.`,
  );
}

export function loadConfig(
  file: string,
  env: NodeJS.ProcessEnv = process.env,
  unused: readonly UnusedSetting[] = [],
): Config {
  const { value, secrets } = expandEnvironment(withoutUnused(readJson(file), unused, env), env, file);
  const config = parseConfig(withReadToken(value, env), dirname(file), file);
  const all = [...secrets, ...config.secrets];
  return {
    ...config,
    file,
    secrets: all,
    sites: config.sites.map((site) => withSecretPathsHidden(site, all)),
  };
}

/** The container gives its Prometheus this token, whichever config is mounted. */
function withReadToken(value: unknown, { VITALSD_READ_TOKEN: readToken }: NodeJS.ProcessEnv): unknown {
  const { server } = (value ?? {}) as { server?: { token?: unknown } };
  return readToken && server?.token ? { ...(value as object), server: { readToken, ...server } } : value;
}

/** Checks a config value and resolves its paths against `baseDir`. */
export function parseConfig(value: unknown, baseDir: string, origin: string): Config {
  const parsed = validate(configSchema, value, origin);
  const profiles = resolveProfiles(parsed.profiles);
  const issues = [
    ...duplicateNames(parsed),
    ...unknownSites(parsed),
    ...tokenIssues(parsed),
    ...parsed.sites.flatMap((site, index) =>
      siteIssues(site, profiles).map((line) => `sites[${index}].${line}`),
    ),
  ];
  if (parsed.sites.length === 0 && !parsed.queue.redis) issues.push('sites: needs at least one site.');
  if (issues.length > 0) throw validationError(origin, issues);

  const { path } = parsed.browser;
  return {
    ...parsed,
    file: null,
    dataDir: resolve(baseDir, parsed.dataDir),
    browser: { ...parsed.browser, path: path && /[/\\]/.test(path) ? resolve(baseDir, path) : path },
    profiles,
    sites: parsed.sites.map((site) => resolveSite(site, baseDir)),
    secrets: literalSecrets(parsed),
  };
}

/** The site that a command targets. The name is optional if there is only one. */
export function selectSite(config: Config, name: string | undefined): Site {
  const names = config.sites.map((site) => site.name);
  const site = config.sites.find(
    (candidate) => candidate.name === name || (name === undefined && names.length === 1),
  );
  if (site) return site;
  throw new UsageError(
    name === undefined
      ? `The config has several sites. Choose one with --site: ${names.join(', ')}.`
      : `There is no site "${name}". ${suggest(name, names)}`,
  );
}

function duplicateNames({ sites }: ParsedConfig): string[] {
  // Names become folders, and some file systems ignore case.
  const names = sites.map((site) => site.name.toLowerCase());
  return sites.flatMap((site, index) =>
    names.indexOf(site.name.toLowerCase()) < index
      ? [`sites[${index}].name: "${site.name}" is used twice.`]
      : [],
  );
}

function tokenIssues({ server: { host, token, readToken }, queue }: ParsedConfig): string[] {
  if (!token && !isLoopback(host))
    return [`server.token: is required, because other machines can reach ${host}.`];
  if (!readToken) return [];
  if (!token)
    return ['server.token: is required with "server.readToken". Without it, anyone may do anything.'];
  const isShared = [token, queue.token].includes(readToken);
  return isShared ? ['server.readToken: must differ from "server.token" and "queue.token".'] : [];
}

function unknownSites({ sites, notify }: ParsedConfig): string[] {
  const names = sites.map((site) => site.name);
  return notify.flatMap((receiver, index) =>
    (receiver.sites ?? [])
      .filter((name) => !names.includes(name))
      .map((name) => `notify[${index}].sites: there is no site "${name}". ${suggest(name, names)}`),
  );
}

function literalSecrets({ server, sites, notify, queue }: ParsedConfig): string[] {
  const remoteCredentials = sites.flatMap(({ source: { git = '' } }) => {
    if (!/^https?:/.test(git) || !URL.canParse(git)) return [];
    const { username, password } = new URL(git);
    // With no password, the user name is a token.
    return [password || username];
  });
  return [
    server.token ?? '',
    server.readToken ?? '',
    ...remoteCredentials,
    queue.token ?? '',
    URL.parse(queue.redis ?? '')?.password ?? '',
    ...notify.map(secretOf),
    ...sites.flatMap(({ triggers, gitHost }) => [triggers.webhookSecret ?? '', gitHost?.token ?? '']),
    ...sites.flatMap(authsOf).flatMap(secretsOfAuth),
  ].filter(Boolean);
}
