// Edits that seldom change a page's work, and that reach many pages at once. They can matter, as when a script acts on a
// date, so they are tried on one page and not ignored.

/** An ISO 8601 date or time of day, or a Unix time in seconds or ms. */
const TIMESTAMP =
  /\b(\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?|\d\d:\d\d:\d\d|1[5-9]\d{8}(\d{3})?)(?!\d)/g;
const SHORT_ID = /(?<=["-])[\da-f]{3,4}(?=")/g;
const LONGEST_MATCH = 30;
/** The texts are read as Latin-1, so every byte above 127 may be part of a letter. */
const PROSE = /[A-Za-z\x80-\xff ,.]/;
/** Code has no run of this many words without a symbol. */
const LEAST_WORDS = 6;
/** An edit of more bytes could show in a page's layout. */
export const LONGEST_EDIT = 200;

export interface Span {
  start: number;
  end: number;
}

export function timestampAt(text: string, at: number): Span | undefined {
  return matchAt(text, at, TIMESTAMP);
}

function matchAt(text: string, at: number, pattern: RegExp): Span | undefined {
  const from = Math.max(0, at - LONGEST_MATCH);
  return [...text.slice(from, at + LONGEST_MATCH).matchAll(pattern)]
    .map(({ index, 0: { length } }) => ({ start: from + index, end: from + index + length }))
    .find(({ start, end }) => start <= at && at < end);
}

/** Whether a name of one letter stands at this place, as minifiers give them to variables. */
export function isShortNameAt(code: string, at: number): boolean {
  return /(?:[^\w$.]|\.{3})[A-Za-z][^\w$]$/.test(code.slice(Math.max(0, at - 3), at + 2));
}

/** Whether names only changed places. A minifier hands them out by how often each letter occurs, which new hashes change. */
export function isPermutation(names: ReadonlyMap<string, string>): boolean {
  const given = new Set(names.values());
  return [...names.keys()].every((name) => given.has(name));
}

/** The few hexadecimal digits in which a string ends at this place, as in `"a90"` or `"/guide-a90"`. */
export function shortIdAt(code: string, at: number): Span | undefined {
  return matchAt(code, at, SHORT_ID);
}

/**
 * Whether these replacements rename ids: each is made where the id is defined and where it is used, and they are not
 * all numbers. Docusaurus gives a route such an id, which changes with the date of its page's last edit.
 */
export function areRenamedIds(replacements: readonly string[]): boolean {
  const isRepeated = (one: string): boolean => replacements.indexOf(one) < replacements.lastIndexOf(one);
  return replacements.every(isRepeated) && (replacements.length === 0 || /[a-f]/.test(replacements.join()));
}

/** Whether two stylesheets give each selector the same declarations. Some builds write them in no fixed order. */
export function isReordered(a: string, b: string): boolean {
  return a.length === b.length && rulesOf(a).join('\n') === rulesOf(b).join('\n');
}

/** Each selector with its declarations, and with the rules that it is nested in. */
function rulesOf(css: string): string[] {
  const [open, rules]: [string[], string[]] = [[], []];
  for (const [, text = '', brace] of css.matchAll(/([^{}]*)([{}]|$)/g)) {
    if (brace === '{') open.push(text);
    else
      for (const selector of (open.pop() ?? '').split(','))
        rules.push(JSON.stringify([open, selector, text]));
  }
  return rules.sort();
}

/** Whether two texts differ only in the words of one sentence, such as a page's description in a script that all pages load. */
export function isReworded(a: string, b: string): boolean {
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  return [a, b].every((text) => {
    let [start, end] = [head, head];
    while (PROSE.test(text.charAt(start - 1))) start--;
    while (PROSE.test(text.charAt(end))) end++;
    const edited = text.length - tail - head;
    const words = text.slice(start, end).split(/(?<=\w) (?=\w)/).length;
    return edited <= Math.min(LONGEST_EDIT, end - head) && words >= LEAST_WORDS;
  });
}
