/** Dotted lower-case keys to values. Null stands for a value that only running the config would tell. */
export type Values = Map<string, string | null>;

const SCRIPT_TOKEN = new RegExp(
  [
    /\/\/.*|\/\*[^]*?\*\//,
    /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`/,
    // A regular expression may hold quotes and brackets. What precedes it tells it from a division.
    /\/(?<=(?:[(,:=[!&|?>]|return)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//,
    /[\w$]+|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** Finds the properties of the object literals in JavaScript or TypeScript, each under the keys around it. */
export function scanScript(source: string): Values {
  const tokens = (source.match(SCRIPT_TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token));
  const values: Values = new Map();
  const open: { bracket: string; key?: string }[] = [];
  for (const [at, token] of tokens.entries()) {
    const [before, after = ''] = [tokens[at - 1], tokens[at + 1]];
    const inner = open.at(-1);
    if (/^[{[(]$/.test(token)) open.push({ bracket: token });
    else if (/^[}\])]$/.test(token)) open.pop();
    else if (inner && /^[,;]$/.test(token)) inner.key = undefined;
    else if (inner?.bracket === '{' && (before === '{' || before === ',') && /^[:,}]$/.test(after)) {
      inner.key = stringIn(token) ?? token;
      const key = open.flatMap((each) => each.key ?? []).join('.');
      const value = valueAt(tokens, after === ':' ? at + 2 : at);
      // A bare name in braces may be an import or a destructuring, so an unknown one says nothing.
      if (after === ':' || value !== null) values.set(key.toLowerCase(), value);
    } else if (before === '.' && after === '(' && /^set\w+Directory$/.test(token)) {
      values.set(token.toLowerCase(), valueAt(tokens, at + 2));
    }
  }
  if (open.length > 0) throw new Error('a bracket is never closed');
  return values;
}

/** The value of an expression that is one string, or the name of a constant that is one. */
function valueAt(tokens: readonly string[], at: number): string | null {
  const [token = '', after = ''] = tokens.slice(at, at + 2);
  if (!/^(?:[,})]|as)$/.test(after)) return null;
  const declared = tokens.findIndex((each, i) => each === token && tokens[i - 1] === 'const');
  if (declared < 0) return stringIn(token);
  const [equals, value = '', next = ';'] = tokens.slice(declared + 1, declared + 4);
  return equals === '=' && /^[;\w]/.test(next) ? stringIn(value) : null;
}

function stringIn(token: string): string | null {
  return /^["'`]./.test(token) && !token.includes('${') ? token.slice(1, -1).replace(/\\(.)/g, '$1') : null;
}
