import { expect, it } from 'vitest';
import { createCause } from '../../src/model/comparison.js';
import { describeCause } from '../../src/model/text/describe.js';

it('names a new LCP image beside what the element is now', () => {
  const text = 'the LCP element is now img, an image of 98 KB; it was /hero.svg (4.6 KB)';
  expect(
    describeCause(createCause({ kind: 'lcp-element', subject: 'element', url: '/hero.jpg', text })),
  ).toBe('the LCP element is now img, an image of 98 KB (/hero.jpg); it was /hero.svg (4.6 KB)');
});
