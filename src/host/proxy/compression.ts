import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants, gzip, unzip } from 'node:zlib';
import compressible from 'compressible';
import { contentType, lookup } from 'mime-types';
import pLimit from 'p-limit';
import type { Blobs } from '../../build/blobs.js';
import type { Blob, Snapshot } from '../../model/snapshot.js';

export type Compression = 'br' | 'gzip' | 'none';
export type Encoding = Exclude<Compression, 'none'>;

// The level of hosts that compress on the fly. Level 11 would report sizes that most visitors never get.
const BROTLI_QUALITY = 5;
const LARGEST_COMPRESSED = 50 * 1024 * 1024;
export const EXTENSIONS: Record<Encoding, string> = { br: '.br', gzip: '.gz' };

/** The setting, as far as the hosting service can follow it. */
export function compressionOf(
  setting: Compression,
  rules: { lacksBrotli?: boolean } | undefined,
): Compression {
  return setting === 'br' && rules?.lacksBrotli ? 'gzip' : setting;
}

export function typeOf(name: string): string {
  return contentType(lookup(name) || 'application/octet-stream') || 'application/octet-stream';
}

export function compress(content: Buffer, encoding: Encoding): Promise<Buffer> {
  return encoding === 'gzip'
    ? promisify(gzip)(content)
    : promisify(brotliCompress)(content, { params: { [constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY } });
}

export function decompress(content: Buffer, encoding: Encoding): Promise<Buffer> {
  const limit = { maxOutputLength: LARGEST_COMPRESSED };
  return encoding === 'br' ? promisify(brotliDecompress)(content, limit) : promisify(unzip)(content, limit);
}

/** The encoding to send a body in, given what the host can do and what the browser accepts. */
export function chooseEncoding(
  body: { type: string; size: number },
  compression: Compression,
  accepted = 'br, gzip',
): Encoding | null {
  if (compression === 'none' || body.size > LARGEST_COMPRESSED || !compressible(body.type)) return null;
  // Browsers offer Brotli only over TLS.
  return ([compression, 'gzip'] as const).find((encoding) => accepted.includes(encoding)) ?? null;
}

/** Stores the compressed form of a blob where sirv looks for it. */
export function storeCompressed(blobs: Blobs, blob: Blob, encoding: Encoding): Promise<void> {
  return blobs.derive(blob.hash, EXTENSIONS[encoding], (content) => compress(content, encoding));
}

/** Compresses files ahead of a load, so that the work is not timed as the page's. */
export async function compressAhead(
  blobs: Blobs,
  files: Iterable<readonly [string, Blob]>,
  compression: Compression,
): Promise<void> {
  await pLimit(4).map(files, async ([name, blob]) => {
    const encoding = chooseEncoding({ type: typeOf(name), size: blob.size }, compression);
    if (encoding) await storeCompressed(blobs, blob, encoding);
  });
}

/** The files too large to compress on request without affecting timings. Pages are compressed one by one. */
export function largeAssets({ files }: Snapshot): [string, Blob][] {
  return [...files].filter(([name, { size }]) => size > 16 * 1024 && !/\.(html?|map|xml)$/.test(name));
}
