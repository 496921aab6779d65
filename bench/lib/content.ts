import { createCipheriv } from 'node:crypto';
import { crc32, deflateSync } from 'node:zlib';

export function html(body = '<h1>Hello there</h1>', head = ''): string {
  return `<!doctype html><html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">${head}</head><body>${body}</body></html>`;
}

/** The same bytes for the same seed, which no compressor can shrink. */
export function noise(size: number, seed = 0): Buffer {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** A comment for CSS or JavaScript that adds about `size` bytes to the transfer. */
export function padding(size: number, seed = 0): string {
  return `/* ${noise(size, seed).toString('base64url')} */`;
}

/** A PNG of about `size` bytes, detailed enough to count for LCP. */
export function pngImage(size: number, seed = 0): Buffer {
  const side = Math.round(Math.sqrt(size));
  return grayPng(side, side, noise((side + 1) * side, seed));
}

/** Each of the `rows` has a spare byte before its pixels. */
export function grayPng(width: number, height: number, rows: Buffer): Buffer {
  for (let row = 0; row < height; row++) rows[row * (width + 1)] = 0;
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([word(width), word(height), Buffer.from([8, 0, 0, 0, 0])])),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** The same image, with `size` bytes of private data before its pixels. */
export function heavierPng(png: Buffer, size: number): Buffer {
  const headerEnd = 33;
  return Buffer.concat([png.subarray(0, headerEnd), chunk('paDd', noise(size)), png.subarray(headerEnd)]);
}

function chunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([word(data.length), body, word(crc32(body))]);
}

function word(value: number): Buffer {
  return Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
}

/** A CSS rule that adds about `size` bytes to the transfer. Unlike a comment, it survives a minifier. */
export function heavyRule(size: number): string {
  return `.texture { background-image: url("data:image/png;base64,${pngImage(size).toString('base64')}") }`;
}

/** Keeps the main thread busy. */
export function busy(ms: number): string {
  return `for (const end = performance.now() + ${ms}; performance.now() < end; );`;
}

export function paragraphs(count: number): string {
  return Array.from(
    { length: count },
    (_, index) => `<p>Paragraph ${index} has enough words to run over the line on a narrow screen.</p>`,
  ).join('');
}
