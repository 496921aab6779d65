import { parse as parseToml } from 'smol-toml';
import { z } from 'zod';
import { firstLineOf } from '../../errors.js';
import { withUnixLineEnds } from '../../text.js';
import { fillIn, pathMatcher, withQueryOf } from './path-pattern.js';
import { eachLine, matcherOf, readHeadersFile } from './rule-files.js';
import { isValidHeader, type Deployment, type HostRules, type Platform, type Redirect } from './rules.js';

const redirectSchema = z.object({
  from: z.string().trim(),
  to: z.string().trim(),
  status: z.coerce.number().int().min(200).max(599).default(301),
  force: z.boolean().default(false),
  query: z.record(z.string(), z.string()).default({}),
  // There is no visitor to test a country, a language or a role on.
  conditions: z.strictObject({}).optional(),
});
const headerValue = z.union([z.string(), z.number(), z.boolean(), z.array(z.string())]);
const headerSchema = z.object({ for: z.string().trim(), values: z.record(z.string(), headerValue) });
const list = z.array(z.unknown()).catch((context) => (context.value === undefined ? [] : [context.value]));
const configSchema = z.object({ redirects: list, headers: list, edge_functions: list });

/** `_redirects` comes before `netlify.toml`. A rule applies only where no file has the path, unless it is forced. */
export const netlify: Platform = (deployment) => {
  const redirects: Redirect[] = [];
  const refused = eachLine(deployment, '_redirects', (line) => {
    const redirect = parseLine(line);
    return redirect && redirects.push(redirect);
  });
  const [ofFile, ofConfig] = [readHeadersFile(deployment), readConfig(deployment)];
  return {
    redirects: [...redirects, ...ofConfig.redirects],
    headers: [...ofFile.headers, ...ofConfig.headers],
    ignored: [...refused, ...ofFile.ignored, ...ofConfig.ignored],
  };
};

function readConfig({ text }: Deployment): Omit<HostRules, 'hosting'> {
  const rules: Omit<HostRules, 'hosting'> = { redirects: [], headers: [], ignored: [] };
  let config: z.output<typeof configSchema>;
  try {
    config = configSchema.parse(parseToml(withUnixLineEnds(text('netlify.toml') ?? '')));
  } catch (error) {
    return { ...rules, ignored: [`all of netlify.toml (${firstLineOf(error)})`] };
  }
  config.redirects.forEach((entry, index) => {
    const { data } = redirectSchema.safeParse(entry);
    const redirect = data && redirectOf(data);
    if (redirect) rules.redirects.push(redirect);
    else rules.ignored.push(`netlify.toml, redirect ${index + 1}`);
  });
  config.headers.forEach((entry, index) => {
    const { data } = headerSchema.safeParse(entry);
    // A value may be spread over several lines.
    const all = Object.entries(data?.values ?? {}).map(([name, value]): [string, string] => [
      name.toLowerCase(),
      [value]
        .flat()
        .join(', ')
        .trim()
        .replace(/\s*\n\s*/g, ' '),
    ]);
    const headers = all.filter((header) => isValidHeader(...header));
    if (data) rules.headers.push({ matches: matcherOf(data.for), headers });
    if (!data || headers.length < all.length) rules.ignored.push(`netlify.toml, header rule ${index + 1}`);
  });
  if (config.edge_functions.length > 0) rules.ignored.push("netlify.toml's edge functions");
  return rules;
}

/** A line with a condition, such as `Country=nz`, does not match. */
function parseLine(line: string): Redirect | null {
  const parts =
    /^(\S+)((?:\s+[^/\s=]+=\S*)*)\s+((?:\/|https?:\/\/)\S*)(?:\s+([2-5]\d\d)(!)?)?(?:\s+#.*)?$/.exec(line);
  if (!parts) return null;
  const [, from = '', query = '', to = '', status = '301', forced] = parts;
  const parameters = Object.fromEntries(new URLSearchParams(query.trim().replace(/\s+/g, '&')));
  return redirectOf({ from, to, query: parameters, status: Number(status), force: forced !== undefined });
}

function redirectOf({ from, to, query, status, force }: z.output<typeof redirectSchema>): Redirect | null {
  const [, origin, pattern] = /^(https?:\/\/[^/]+)?(\/.*)$/.exec(from.replace(/^\*$/, '/*')) ?? [];
  if (pattern === undefined) return null;
  const match = pathMatcher(pattern);
  const destination = (path: string, url: URL): string | null => {
    const captures = origin === undefined || origin === url.origin ? match(path) : null;
    if (!captures) return null;
    for (const [name, wanted] of Object.entries(query)) {
      const value = url.searchParams.get(name);
      if (value === null || (!wanted.startsWith(':') && value !== wanted)) return null;
      captures[wanted.slice(1)] = value;
    }
    return Object.keys(query).length === 0 ? withQueryOf(url, fillIn(to, captures)) : fillIn(to, captures);
  };
  return { destination, status, forced: force };
}
