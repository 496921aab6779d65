import { z } from 'zod';
import { parseToml } from '../../config/parse-text.js';
import { lineAt } from '../../util/text.js';
import { messageOf } from '../../runtime/errors.js';
import { headerRuleOf } from './headers-file.js';
import { headerMatcher } from './netlify-pattern.js';
import { redirectOf } from './netlify-redirects.js';
import { parseEntry, refusalOf } from './rule-files.js';
import { checkHeader, type Header, type HeaderRule, type HostRules, type Redirect } from './rules.js';

type Rules = Pick<HostRules, 'redirects' | 'headers' | 'ignored'>;

const table = z.record(z.string(), z.unknown());
const redirectSchema = z.object({
  from: z.string().trim(),
  to: z.string().trim().optional(),
  status: z.unknown().default(301),
  force: z.boolean().default(false),
  query: z.record(z.string(), z.string()).default({}),
  conditions: table.default({}),
});
const headerValue = z.union(
  [z.string(), z.number(), z.boolean(), z.array(z.string())],
  'must be a string or a list of strings',
);
const headerSchema = z.object({ for: z.string().trim(), values: z.record(z.string(), headerValue) });

export function readNetlifyConfig(text: string): Rules {
  let config: Record<string, unknown>;
  try {
    config = parseToml(text);
  } catch (error) {
    return { redirects: [], headers: [], ignored: [`all of netlify.toml (${messageOf(error)})`] };
  }
  const entriesOf = (key: string): unknown[] => [config[key] ?? []].flat();
  const eachEntry = (key: string, take: (entry: unknown) => void): string[] =>
    entriesOf(key).flatMap((entry, index) =>
      refusalOf(
        () => placeOf(text, key, index),
        () => take(entry),
      ),
    );
  const redirects: Redirect[] = [];
  const headers: HeaderRule[] = [];
  const ignored = [
    ...eachEntry('redirects', (entry) => redirects.push(readRedirect(entry))),
    ...eachEntry('headers', (entry) => addHeaderRule(headers, entry)),
    ...(entriesOf('edge_functions').length > 0 ? ["netlify.toml's edge functions"] : []),
  ];
  return { redirects, headers, ignored };
}

/** The parser keeps no positions, so the line is known only for an entry with a `[[heading]]`. */
function placeOf(text: string, key: string, index: number): string {
  const heading = [...text.matchAll(new RegExp(`^[ \\t]*\\[\\[\\s*${key}\\s*]]`, 'gm'))][index];
  return `netlify.toml, ${heading ? `line ${lineAt(text, heading.index)}, ` : ''}${key}[${index}]`;
}

function readRedirect(entry: unknown): Redirect {
  // Netlify still reads the former names of three keys.
  const { origin, destination, parameters, params = parameters, ...rest } = parseEntry(table, entry);
  const rule = parseEntry(redirectSchema, { from: origin, to: destination, query: params, ...rest });
  const status = Number.parseInt(String(rule.status));
  return redirectOf({ ...rule, status, conditions: Object.keys(rule.conditions) });
}

/** Throws for a header that is not valid, after it has added the others. */
function addHeaderRule(rules: HeaderRule[], entry: unknown): void {
  const { for: pattern, values } = parseEntry(headerSchema, entry);
  if (/^https?:\/\//.test(pattern)) throw new Error('"for" must be a path, and not a URL');
  const headers: Header[] = [];
  const errors: unknown[] = [];
  for (const [name, value] of Object.entries(values)) {
    // A value may be spread over several lines.
    const joined = [value].flat().join(', ').trim();
    try {
      headers.push(checkHeader(name.trim(), joined.replace(/\s*\n\s*/g, ' ')));
    } catch (error) {
      errors.push(error);
    }
  }
  rules.push(headerRuleOf(headerMatcher(pattern), headers));
  if (errors.length > 0) throw errors[0];
}
