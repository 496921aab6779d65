import { createCipheriv } from 'node:crypto';
import { crc32, deflateSync } from 'node:zlib';

export const html = (body = '<h1>Hello there</h1>', head = '') =>
  `<!doctype html><html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">${head}</head><body>${body}</body></html>`;

/** The same bytes for the same seed, which no compressor can shrink. */
export const noise = (size, seed = 0) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size));

/** A comment for CSS or JavaScript that adds about `size` bytes to the transfer. */
export const padding = (size, seed = 0) => `/* ${noise(size, seed).toString('base64url')} */`;

/** A PNG of about `size` bytes, detailed enough to count for LCP. */
export function picture(size, seed = 0) {
  const side = Math.round(Math.sqrt(size));
  const rows = noise((side + 1) * side, seed);
  for (let row = 0; row < side; row++) rows[row * (side + 1)] = 0;
  const word = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([word(data.length), body, word(crc32(body))]);
  };
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([word(side), word(side), Buffer.from([8, 0, 0, 0, 0])])),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** Keeps the main thread busy. */
export const busy = (ms) => `for (const end = performance.now() + ${ms}; performance.now() < end; );`;

export const paragraphs = (count) =>
  Array.from(
    { length: count },
    (_, index) => `<p>Paragraph ${index} has enough words to run over the line on a narrow screen.</p>`,
  ).join('');

/** A build command that copies `src` to `out` and, like many generators, never deletes anything. */
export const COPY_BUILD = { command: 'mkdir -p out && cp -R src/. out', output: 'out' };
