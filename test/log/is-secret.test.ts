import { expect, it } from 'vitest';
import { isSecret, secretsAmong } from '../../src/log/is-secret.js';

it.each([
  ['x-env', 'preview', false],
  ['NODE_ENV', 'production', false],
  ['PAGE', '/docs/getting-started/', false],
  ['VERSION', 'v12.10.3', false],
  ['accept-language', 'en-GB,en;q=0.9', false],
  ['user-agent', 'Mozilla/5.0 AppleWebKit/537.36', false],
  ['CDN', 'd111abcdef8.cdn.example', false],
  ['AUTH_URL', 'https://id.example.com', false],
  ['HOOK', 'https://hooks.example.com/T0a/B1c', true],
  ['PASSWORD', 'open.sesame', true],
  ['x-api-key', 'preview', true],
  ['DB_PW', 'sunshine', true],
  ['connect.sid', 'sunshine', true],
  ['x-gate', 'my-secret', true],
  ['x-gate', 'Sunshine', true],
  ['x-gate', '123456', true],
  ['PIN', '4711', true],
  ['LOCALE', 'en-US', false],
  ['x-gate', 'f3a9c1d07b', true],
  ['x-gate', 'four words are enough', true],
])('%s: %s is a secret: %s', (name, value, expected) => {
  expect(isSecret(value, name)).toBe(expected);
});

it('finds the token behind a scheme, and in stored JSON', () => {
  const stored = JSON.stringify({ access_token: 'eyJhbGciOiJIUzI1NiJ9', token_type: 'bearer' });
  expect(secretsAmong({ authorization: 'Bearer abc123', stored, theme: 'solarized' })).toEqual([
    'abc123',
    stored,
    'eyJhbGciOiJIUzI1NiJ9',
  ]);
});
