import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadConfig, parseConfig } from '../../src/config/load.js';
import { configSchema, siteSchema } from '../../src/config/schema/config.js';
import { UsageError } from '../../src/runtime/errors.js';
import { folder, write } from '../support/files.js';

const SITE = { name: 'site', source: { path: '.' } };

it('returns a config or a usage error for any value under any key', () => {
  const anyOf = (schema) =>
    fc.dictionary(fc.constantFrom(...Object.keys(schema.shape)), fc.jsonValue(), { maxKeys: 2 });
  const configs = fc.oneof(
    anyOf(configSchema).map((top) => ({ sites: [SITE], ...top })),
    anyOf(siteSchema).map((site) => ({ sites: [{ ...SITE, ...site }] })),
  );
  const outcomeOf = (value) => {
    try {
      return parseConfig(value, '/', 'test').sites.length > 0;
    } catch (error) {
      // The schema library's own messages do not say how to fix the error.
      return (error instanceof UsageError && !/(: |must be )(Invalid|Too) /.test(error.message)) || error;
    }
  };
  fc.assert(
    fc.property(configs, (value) => void expect(outcomeOf(value)).toBe(true)),
    { numRuns: 2000 },
  );
});

it('reads the same config from a file, in any encoding', () => {
  const dir = folder();
  const encodings = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\uFEFF${text}`),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  );
  const commands = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !text.includes('$'));
  const ways = fc.record({
    encode: encodings,
    end: fc.constantFrom('\n', '\r\n', ' // a note\n'),
  });
  fc.assert(
    fc.property(commands, ways, (command, { encode, end }) => {
      const value = { sites: [{ ...SITE, build: { command } }] };
      write(dir, { 'config.json': encode(JSON.stringify(value, null, 2).replaceAll('\n', end)) });
      expect(loadConfig(join(dir, 'config.json')).sites).toEqual(parseConfig(value, dir, 'test').sites);
    }),
  );
});
