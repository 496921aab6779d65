import { expect, it } from 'vitest';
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
