import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LineSplitter, MAX_LINE_LENGTH } from '../../src/build/lines.js';

function split(chunks) {
  const lines = [];
  const splitter = new LineSplitter((line) => lines.push(line));
  for (const chunk of chunks) splitter.write(Buffer.from(chunk));
  splitter.end();
  return lines;
}

it('gives the same lines wherever the chunks are cut', () => {
  const bytes = Buffer.from('héllo\r\n\n10%\r20%\n世界');
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: bytes.length - 1 })), (cuts) => {
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      const chunks = edges.map((from, index) => bytes.subarray(from, edges[index + 1]));
      expect(split(chunks)).toEqual(['héllo', '', '10%', '20%', '世界']);
    }),
  );
});

it('cuts an endless line and carries on with the next', () => {
  const lines = split([...Array(100).fill('x'.repeat(65_536)), '\nnext']);
  expect(lines).toEqual([`${'x'.repeat(MAX_LINE_LENGTH)} [rest of line dropped]`, 'next']);
});

it('replaces bytes that are not UTF-8', () => {
  expect(split([[0x61, 0xff, 0x62]])).toEqual(['a\uFFFDb']);
});
