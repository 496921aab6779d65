import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createLogger } from '../../src/log/logger.js';
import { Secrets } from '../../src/log/secrets.js';

it('redacts values and keys that are URLs, but no field name', () => {
  const secrets = new Secrets();
  secrets.add(['blocks']);
  expect(
    secrets.redactAll({ blocks: { '/a.js?key=blocks': 1 }, urls: ['/blocks'], hash: 'blocks' }, ['hash']),
  ).toEqual({
    blocks: { '/a.js?key=[secret]': 1 },
    urls: ['/[secret]'],
    hash: 'blocks',
  });
});

function redact(secret, text) {
  const secrets = new Secrets();
  secrets.add([secret]);
  return secrets.redact(text);
}

const form = (text) => new URLSearchParams({ a: text }).toString().slice(2);
const json = (text) => JSON.stringify(text).slice(1, -1);
const entities = (text) =>
  text.replace(/[&<>"]/g, (c) => `&${{ '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' }[c]};`);

it.each([
  ['a form', form],
  ['a URL component', encodeURIComponent],
  ['a URL', encodeURI],
  ["a browser's query", (text) => new URL(`http://a/?${text.replace('#', '%23')}`).search.slice(1)],
  ['a URL in lower case', (text) => form(text).replace(/%../g, (code) => code.toLowerCase())],
  ['a form in a URL', (text) => encodeURIComponent(form(text))],
  ['JSON', json],
  ['JSON in JSON', (text) => json(json(text))],
  [
    'ASCII-only JSON',
    (text) => text.replace(/[^\w ]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`),
  ],
  ['HTML', entities],
  ['HTML in HTML', (text) => entities(entities(text))],
  ['numeric entities', (text) => text.replace(/\W/gu, (c) => `&#x${c.codePointAt(0).toString(16)};`)],
])('redacts a secret in %s', (_name, encode) => {
  const unit = fc.constantFrom(...'aZ9 !"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~ä€😀');
  fc.assert(
    fc.property(fc.string({ unit, minLength: 5, maxLength: 12 }), (middle) => {
      const secret = `s${middle}e`;
      expect(redact(secret, `at ${encode(secret)} end`)).toBe('at [secret] end');
    }),
    { numRuns: 30, seed: 1 },
  );
});

it('redacts a secret in the form of a page that is not in UTF-8', () => {
  expect(redact('pä ss✓!', '?p=p%E4+ss%26%2310003%3B%21&a')).toBe('?p=[secret]&a');
});

it.each(['base64', 'base64url'])('redacts a secret at any place in %s', (encoding) => {
  for (const user of ['a:', 'ab:', 'abc:']) {
    const encoded = Buffer.from(`${user}is it ???>>> so`).toString(encoding);
    expect(redact('is it ???>>> so', encoded)).toMatch(/^.{3,6}\[secret\].{0,3}$/);
  }
});

it('redacts each line of a key, and a value of any length', () => {
  expect(redact('first line\r\nsecond line\n', '1 first line 2 second line')).toBe('1 [secret] 2 [secret]');
  const long = Array.from({ length: 9000 }, (_, n) => `k${n}`).join('');
  expect(redact(long, long)).toMatch(/^(\[secret\])+$/);
});

it.each([
  [
    '4711',
    '?pin=4711&a pin%3D4711 \\n4711 is 4711.',
    '?pin=[secret]&a pin%3D[secret] \\n[secret] is [secret].',
  ],
  ['4711', 'app.a4711f.js 14711 0.4711 4711.5', 'app.a4711f.js 14711 0.4711 4711.5'],
  ['a&b!', 'p=a%26b%21 a&amp;b!', 'p=[secret] [secret]'],
  ['abc', `Basic ${btoa('me:abc')} in ${btoa('me:abc')}`, `Basic bWU6[secret] in ${btoa('me:abc')}`],
  ['demo', 'https://demo.example/demo/a-demo?pw=demo', 'https://demo.example/demo/a-demo?pw=[secret]'],
  ['true', 'it is true', 'it is true'],
  ['1', '1 page', '1 page'],
  ['{\n  "key": "f3a9c1d07b"\n}, {', '}, {', '}, {'],
])('redacts the short secret %j only as a word of its own, in %j', (secret, text, expected) => {
  expect(redact(secret, text)).toBe(expected);
});

it('keeps a log line whole when a secret is also one of its numbers', () => {
  const secrets = new Secrets();
  secrets.add(['4711']);
  const lines = [];
  createLogger({ level: 'info', secrets, terminal: (text) => lines.push(text) }).info(
    { runId: 4711 },
    'PIN 4711',
  );
  expect(lines).toEqual([expect.stringMatching(/INFO.*PIN \[secret\]/)]);
});
