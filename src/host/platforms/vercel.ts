import { createRequire } from 'node:module';
import type * as RoutingUtils from '@vercel/routing-utils';
import { findNodeAtLocation, getNodeValue, type JSONPath, type Node } from 'jsonc-parser';
import { z } from 'zod';
import { parseJsonTree } from '../../config/parse-text.js';
import { lineAt } from '../../util/text.js';
import { messageOf } from '../../runtime/errors.js';
import { withQueryOf, type Captures, type Match } from './path-pattern.js';
import { parseEntry, refusalOf } from './rule-files.js';
import { checkHeader, type HeaderRule, type Platform, type Redirect } from './rules.js';

const list = z.array(z.unknown()).default([]);
const configSchema = z.object({
  cleanUrls: z.boolean().optional(),
  trailingSlash: z.boolean().optional(),
  redirects: list,
  rewrites: list,
  headers: list,
  routes: list,
});

// A first visit has no cookie, but nothing says which headers the service would add.
const condition = z.object({
  type: z.enum(
    ['host', 'query', 'cookie'],
    'must be host, query or cookie, since nothing else is known of a visitor',
  ),
  key: z.string().default(''),
  value: z.string().optional(),
});
const redirectSchema = z.looseObject({
  source: z.string(),
  destination: z.string(),
  permanent: z.boolean().optional(),
  statusCode: z.number().int().min(200).max(599).optional(),
});
/** Vercel's library takes the shape of a rule for granted. */
const ENTRY_SCHEMAS = {
  redirects: redirectSchema,
  rewrites: redirectSchema,
  headers: z.looseObject({
    source: z.string(),
    headers: z.array(z.object({ key: z.string(), value: z.string() })),
  }),
};
type ListKey = keyof typeof ENTRY_SCHEMAS;
const routeSchema = z.object({
  src: z.string(),
  dest: z.string().optional(),
  status: z.number().optional(),
  headers: z.record(z.string(), z.string()).default({}),
  has: z.array(condition).default([]),
  missing: z.array(condition).default([]),
});
type Route = z.output<typeof routeSchema>;

/** Clean URLs and the trailing slash come first, then redirects, then files, then rewrites. */
export const vercel: Platform = ({ text }) => {
  const source = text('vercel.json') ?? '{}';
  let tree: Node;
  let config: z.output<typeof configSchema>;
  try {
    tree = parseJsonTree(source);
    config = parseEntry(configSchema, getNodeValue(tree));
  } catch (error) {
    const ignored = [`all of vercel.json (${messageOf(error)})`];
    return { redirects: [], headers: [], servesFolders: true, ignored };
  }

  const lineOf = (...path: JSONPath): number => lineAt(source, findNodeAtLocation(tree, path)?.offset ?? 0);
  const ignored = config.routes.length > 0 ? ['vercel.json\'s "routes"'] : [];
  const convert = <T>(key: ListKey, toRule: (route: Route, match: Match) => T): T[] => {
    const rules: T[] = [];
    for (const [index, entry] of config[key].entries()) {
      const read = (): void => {
        const route = routeOf(key, entry);
        rules.push(toRule(route, matcherOf(route)));
      };
      ignored.push(...refusalOf(() => `vercel.json, line ${lineOf(key, index)}, ${key}[${index}]`, read));
    }
    return rules;
  };
  return {
    redirects: [
      canonical(config),
      ...convert('redirects', ({ headers, status = 308 }, match) =>
        redirectOf(match, headers.Location, status),
      ),
      ...convert('rewrites', ({ dest }, match) => redirectOf(match, dest, 200)),
    ],
    headers: convert('headers', headerRuleOf),
    servesFolders: true,
    ignored,
  };
};

/** Vercel's own library turns a rule into a regular expression. Throws if the rule is not valid. */
function routeOf(key: ListKey, entry: unknown): Route {
  // Loaded on first use, to keep it out of every command's start-up.
  const { getTransformedRoutes } = createRequire(import.meta.url)(
    '@vercel/routing-utils',
  ) as typeof RoutingUtils;
  const { routes, error } = getTransformedRoutes({ [key]: [parseEntry(ENTRY_SCHEMAS[key], entry)] });
  // The library was given this rule alone, so the index in its message is always 0.
  if (error) throw new Error(error.message.replace(/^\w+ at index 0/, 'it').replace(/\.$/, ''));
  return parseEntry(
    routeSchema,
    routes?.find((route) => 'src' in route),
  );
}

function matcherOf({ src, has, missing }: Route): Match {
  const pattern = new RegExp(src);
  const testOf = ({
    type,
    key,
    value = '.*',
  }: Route['has'][number]): ((url: URL) => RegExpExecArray | null) => {
    const wanted = new RegExp(`^(?:${value})$`);
    return (url) => {
      const given = type === 'host' ? url.hostname : type === 'query' ? url.searchParams.get(key) : null;
      return given === null ? null : wanted.exec(given);
    };
  };
  const [required, forbidden] = [has.map(testOf), missing.map(testOf)];
  return (path, url) => {
    const [match, found] = [pattern.exec(path), required.map((test) => test(url))];
    if (!match || found.includes(null) || forbidden.some((test) => test(url))) return null;
    const named = found
      .flatMap((result, index) => [
        [has[index]?.key || 'host', result?.[0]],
        ...Object.entries(result?.groups ?? {}),
      ])
      .map(([name, value = '']) => [name, encodeURI(value)]);
    return Object.fromEntries([...named, ...match.entries()]) as Captures;
  };
}

/** The library spells a placeholder as `$1` or `$name`. */
function fillIn(template: string, captures: Captures): string {
  return template.replace(/\$(\d+|[A-Za-z]\w*)/g, (whole, name: string) =>
    Object.hasOwn(captures, name) ? (captures[name] ?? '') : whole,
  );
}

function redirectOf(match: Match, to: string | undefined, status: number): Redirect {
  if (to === undefined) throw new Error('"destination" is missing');
  const destination = (path: string, url: URL): string | null => {
    const captures = match(path, url);
    return captures && withQueryOf(url, fillIn(to, captures));
  };
  return { destination, status, forced: status !== 200 };
}

function headerRuleOf({ headers }: Route, match: Match): HeaderRule {
  const entries = Object.entries(headers).map((header) => checkHeader(...header));
  return (path, url) => {
    const captures = match(path, url);
    return captures && entries.map(([name, value]) => [name, value && fillIn(value, captures)]);
  };
}

function canonical({ cleanUrls, trailingSlash }: z.output<typeof configSchema>): Redirect {
  const destination = (path: string, url: URL): string | null => {
    let plain = cleanUrls ? path.replace(/\/index(\.html)?\/?$|\.html\/?$/, '') || '/' : path;
    if (trailingSlash === false) plain = plain.replace(/(?<=.)\/$/, '');
    if (trailingSlash === true && !plain.startsWith('/.well-known'))
      plain = plain.replace(/\/[^/.]+$/, '$&/').replace(/(?<=[^/]\.\w+)\/$/, '');
    return plain === path ? null : withQueryOf(url, plain);
  };
  return { destination, status: 308, forced: true, isCanonical: true };
}
