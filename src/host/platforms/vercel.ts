import { createRequire } from 'node:module';
import type * as RoutingUtils from '@vercel/routing-utils';
import { parse as parseJson, type ParseError } from 'jsonc-parser';
import { z } from 'zod';
import { escapeFilePath } from '../../model/site-url.js';
import { withQueryOf } from './path-pattern.js';
import { isValidHeader, type HeaderRule, type Platform, type Redirect } from './rules.js';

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
  type: z.enum(['host', 'query', 'cookie']),
  key: z.string().default(''),
  value: z.string().optional(),
});
const routeSchema = z.object({
  src: z.string(),
  dest: z.string().optional(),
  status: z.number().optional(),
  headers: z.record(z.string(), z.string()).default({}),
  has: z.array(condition).default([]),
  missing: z.array(condition).default([]),
});
type Route = z.output<typeof routeSchema>;
type Match = (path: string, url: URL) => Record<string, string | undefined> | null;

/** Clean URLs and the trailing slash come first, then redirects, then files, then rewrites. */
export const vercel: Platform = ({ text }) => {
  const errors: ParseError[] = [];
  const { data: config } = configSchema.safeParse(
    parseJson(text('vercel.json') ?? '{}', errors, { allowTrailingComma: true }),
  );
  if (!config || errors.length > 0)
    return {
      redirects: [],
      headers: [],
      servesFolders: true,
      ignored: ['all of vercel.json (it is not valid)'],
    };

  const ignored = config.routes.length > 0 ? ['vercel.json\'s "routes"'] : [];
  const convert = <T>(
    key: 'redirects' | 'rewrites' | 'headers',
    toRule: (route: Route, match: Match) => T,
  ): T[] =>
    config[key].flatMap((entry, index) => {
      try {
        const route = routeOf(key, entry);
        return [toRule(route, matcherOf(route))];
      } catch {
        ignored.push(`vercel.json, ${key}[${index}]`);
        return [];
      }
    });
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
function routeOf(key: string, entry: unknown): Route {
  // Loaded on first use, to keep it out of every command's start-up.
  const { getTransformedRoutes } = createRequire(import.meta.url)(
    '@vercel/routing-utils',
  ) as typeof RoutingUtils;
  const { routes, error } = getTransformedRoutes({ [key]: [entry] });
  return routeSchema.parse(error ? null : routes?.find((route) => 'src' in route));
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
    const [match, found] = [pattern.exec(encodeURI(path)), required.map((test) => test(url))];
    if (!match || found.includes(null) || forbidden.some((test) => test(url))) return null;
    const named = found.flatMap((result, index) => [
      [has[index]?.key, result?.[0]],
      ...Object.entries(result?.groups ?? {}),
    ]);
    return Object.fromEntries([...named, ...match.entries()]) as Record<string, string | undefined>;
  };
}

function redirectOf(match: Match, to: string | undefined, status: number): Redirect {
  if (to === undefined) throw new Error('It has no destination');
  const destination = (path: string, url: URL): string | null => {
    const captures = match(path, url);
    return (
      captures &&
      withQueryOf(
        url,
        to.replace(/\$(\d+|[A-Za-z]\w*)/g, (_, name: string) => captures[name] ?? ''),
      )
    );
  };
  return { destination, status, forced: status !== 200 };
}

function headerRuleOf({ headers }: Route, match: Match): HeaderRule {
  const entries = Object.entries(headers);
  if (!entries.every((header) => isValidHeader(...header))) throw new Error('A header is not valid');
  return {
    matches: (path, url) => match(path, url) !== null,
    headers: entries.map(([name, value]) => [name.toLowerCase(), value]),
  };
}

function canonical({ cleanUrls, trailingSlash }: z.output<typeof configSchema>): Redirect {
  const destination = (path: string, url: URL): string | null => {
    let plain = cleanUrls ? path.replace(/\/index(\.html)?\/?$|\.html\/?$/, '') || '/' : path;
    if (trailingSlash === false) plain = plain.replace(/(?<=.)\/$/, '');
    if (trailingSlash === true && !plain.startsWith('/.well-known'))
      plain = plain.replace(/\/[^/.]+$/, '$&/');
    return plain === path ? null : withQueryOf(url, escapeFilePath(plain));
  };
  return { destination, status: 308, forced: true, isCanonical: true };
}
