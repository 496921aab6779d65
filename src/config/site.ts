import { isAbsolute, normalize, resolve } from 'node:path';
import { canonicalPagePath } from '../model/site-url.js';
import { readUserBytes } from './read-json.js';
import type { Auth } from './schema/auth.js';
import type { ParsedSite } from './schema/config.js';
import type { ParsedJourney } from './schema/journey.js';
import type { PageOptions } from './schema/page.js';
import type { Profile } from './schema/profiles.js';
import type { RequestRule } from './schema/requests.js';
import { suggest } from './validate.js';

export interface GitSource {
  kind: 'git';
  remote: string;
  /** null: the remote's default branch. */
  branch: string | null;
  dir: string;
}

export interface FolderSource {
  kind: 'folder';
  path: string;
  branch: string | null;
}

export type Source = GitSource | FolderSource | { kind: 'url' };

export interface Triggers {
  watch: boolean;
  debounceMs: number;
  pollMs: number | null;
  everyMs: number | null;
  webhookSecret: string | null;
}

export type PageEntry = PageOptions & {
  path: string;
  /** The path to load, where `path` has a placeholder for a secret. */
  secretPath?: string;
};

export type JourneyEntry = ParsedJourney & {
  /** The paths to load, where `from` or `to` has a placeholder for a secret. */
  secretPaths?: Pick<ParsedJourney, 'from' | 'to'>;
};

export interface Site extends Omit<ParsedSite, 'source' | 'triggers' | 'pages' | 'journeys'> {
  journeys: 'auto' | JourneyEntry[];
  pages?: PageEntry[] | undefined;
  source: Source;
  triggers: Triggers;
  /** Set by a flag: pages are timed only as far as the verdict needs it. */
  verdictOnly?: boolean;
}

const DEFAULT_POLL_MS = 60_000;

/** Makes paths absolute and fills in the defaults that depend on the kind of source. */
export function resolveSite(site: ParsedSite, baseDir: string): Site {
  const source = resolveSource(site.source, baseDir);
  const { watch, debounce, poll, every, webhookSecret } = site.triggers;
  return {
    ...inlineMockFiles(site, baseDir),
    url: site.source.url ?? site.url,
    pages: site.pages?.map((page) => inlineMockFiles(page, baseDir)),
    overrides: site.overrides.map((override) => inlineMockFiles(override, baseDir)),
    source,
    triggers: {
      watch: watch ?? source.kind === 'folder',
      debounceMs: debounce,
      pollMs: (poll ?? (source.kind === 'git' && DEFAULT_POLL_MS)) || null,
      everyMs: every ?? null,
      webhookSecret: webhookSecret || null,
    },
  };
}

/** Inlines each mock's file, so that editing the file counts as a settings change. */
function inlineMockFiles<Layer extends PageOptions>(layer: Layer, baseDir: string): Layer {
  const withFile = ({ mock, ...rule }: RequestRule): RequestRule =>
    mock?.file === undefined
      ? { ...rule, mock }
      : {
          ...rule,
          mock: { ...mock, fileContent: readUserBytes(resolve(baseDir, mock.file)).toString('base64') },
        };
  return layer.requests ? { ...layer, requests: layer.requests.map(withFile) } : layer;
}

/** Every set of credentials that some page of a site uses. */
export function authsOf(site: Pick<Site, 'auth' | 'pages' | 'overrides'>): Auth[] {
  return [site, ...site.overrides, ...(site.pages ?? [])].flatMap(({ auth = [] }) => auth);
}

function resolveSource({ git, path, url, branch, dir = '.' }: ParsedSite['source'], baseDir: string): Source {
  if (url !== undefined) return { kind: 'url' };
  if (git === undefined)
    return { kind: 'folder', path: resolve(baseDir, path ?? '.', dir), branch: branch ?? null };
  // Git's rule: a colon before any slash means a URL; anything else is a path.
  const isUrl = /^[^/\\]{2,}:/.test(git);
  return { kind: 'git', remote: isUrl ? git : resolve(baseDir, git), branch: branch ?? null, dir };
}

/** Validation errors that involve several keys, each as "key: problem". */
export function siteIssues(site: ParsedSite, profiles: ReadonlyMap<string, Profile>): string[] {
  const issues: string[] = [];
  const { source, triggers } = site;
  if (triggers.watch && source.path === undefined) {
    issues.push('triggers.watch: only a "path" source can be watched. Use "poll" for git.');
  }
  if (triggers.poll && source.git === undefined) {
    issues.push('triggers.poll: only a "git" source can be polled. Use "watch" for a path.');
  }
  if (
    source.git !== undefined &&
    source.dir &&
    (isAbsolute(source.dir) || normalize(source.dir).startsWith('..'))
  ) {
    issues.push('source.dir: must be a folder inside the repository, such as "website".');
  }

  const journeys = Array.isArray(site.journeys) ? site.journeys : [];
  for (const [index, { name, from, to }] of journeys.entries()) {
    if (journeys.findIndex((other) => other.name === name) < index)
      issues.push(`journeys[${index}].name: "${name}" is used twice.`);
    if (to !== undefined && canonicalPagePath(to) === canonicalPagePath(from))
      issues.push(`journeys[${index}].to: is the page that it starts from. Name another page.`);
  }

  const profileLists = [
    { key: 'profiles', names: site.profiles },
    ...(['pages', 'journeys', 'overrides', 'budgets'] as const).flatMap((list) =>
      (({ ...site, journeys })[list] ?? []).map((entry, index) => ({
        key: `${list}[${index}].profiles`,
        names: entry.profiles,
      })),
    ),
  ];
  for (const { key, names = [] } of profileLists) {
    for (const name of names.filter((candidate) => !profiles.has(candidate))) {
      issues.push(`${key}: there is no profile "${name}". ${suggest(name, [...profiles.keys()])}`);
    }
  }
  return issues;
}
