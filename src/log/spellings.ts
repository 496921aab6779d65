// The ways in which a browser, a page or a build writes a value again. Encoders differ in which characters they escape,
// and one's output is often another's input, so each character is matched in all of its forms.

const ENTITIES: Record<string, string> = {
  '&': 'amp',
  '<': 'lt',
  '>': 'gt',
  '"': 'quot',
  "'": 'apos',
  '\u00A0': 'nbsp',
};
const CONTROL_ESCAPES: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't', '\b': 'b', '\f': 'f' };
/** A URL in a URL's query has `%25` for each `%`. */
const PERCENT = '%(?:25){0,2}';
/** JSON in a JSON string has each backslash doubled. */
const BACKSLASH = '\\\\{1,3}';

/** Not within a word or a number. An escape such as `%3D` or `\n` ends in a letter or a digit, and is no word. */
const WORD_START = `(?:(?<![a-zA-Z\\d]|\\d[.,](?=\\d))|(?<=${PERCENT}[\\da-fA-F]{2}|\\\\(?:[nrt]|x\\w{2}|u\\w{4})))`;
const WORD_END = '(?![a-zA-Z\\d]|(?<=\\d)[.,]\\d)';

/** Matches a value as it is, in a URL or a form, in JSON, JavaScript or HTML, and inside base64. */
export function spellingsOf(value: string): RegExp {
  return new RegExp([escapedFormsOf(value), ...base64FormsOf(value)].join('|'), 'g');
}

/** The same for a short value, which must be a word of its own. Of base64, only Basic credentials are searched. */
export function spellingsOfWord(value: string): RegExp {
  const basic = `(?:${base64FormsOf(value).join('|')})(?<=Basic [\\w+/]{1,200})`;
  // A password such as "test" or "admin" is also part of addresses, which a stored run needs whole.
  const word = /^[a-z]+$/.test(value) ? `(?<!/|\\w[.-])${value}(?![.-]\\w)` : escapedFormsOf(value);
  return new RegExp(`${WORD_START}${word}${WORD_END}|${basic}`, 'g');
}

function escapedFormsOf(value: string): string {
  return Array.from(value, (char) => (/[a-z\d]/i.test(char) ? char : `(?:${formsOf(char).join('|')})`)).join(
    '',
  );
}

function formsOf(char: string): string[] {
  const code = char.codePointAt(0) ?? 0;
  const units = char.split('').map((unit) => unit.charCodeAt(0));
  const literal = units.map((unit) => `\\u${unit.toString(16).padStart(4, '0')}`).join('');
  // The longer forms come first, so that one at the end of a value is matched whole.
  return [
    [...Buffer.from(char)].map((byte) => PERCENT + hex(byte, 2)).join(''),
    // A form on a page that is not in UTF-8: https://url.spec.whatwg.org/#string-percent-encode-after-encoding
    code > 0x7f && (code > 0xff ? `${PERCENT}26${PERCENT}23${code}${PERCENT}3[bB]` : PERCENT + hex(code, 2)),
    char === ' ' && `\\+|${PERCENT}2[bB]`,
    units.map((unit) => `${BACKSLASH}u${hex(unit, 4)}`).join(''),
    code <= 0xff && `${BACKSLASH}x${hex(code, 2)}`,
    char in CONTROL_ESCAPES && `${BACKSLASH}${CONTROL_ESCAPES[char]}`,
    `\\\\"'/`.includes(char) && BACKSLASH + literal,
    `&(?:amp;)?#(?:0{0,3}${code}|[xX]0{0,3}${hex(code, 1)});`,
    char in ENTITIES && `&(?:amp;)?${ENTITIES[char]};`,
    literal,
  ].filter((form) => form !== false);
}

/** In either case. */
function hex(code: number, digits: number): string {
  return code
    .toString(16)
    .padStart(digits, '0')
    .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
}

/** Base64 encodes three bytes at a time, so a value has three forms. Characters that it shares with its neighbours are left. */
function base64FormsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  return [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), bytes])
      .toString('base64')
      .slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3))
      .replace(/[+/]/g, (char) => (char === '+' ? `(?:[+-]|${PERCENT}2[bB])` : `(?:[/_]|${PERCENT}2[fF])`)),
  );
}
