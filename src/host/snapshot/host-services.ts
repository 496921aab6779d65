// The paths that only a hosting service answers: its analytics, its functions and its image resizing.
import { existsSync } from 'node:fs';
import type { Blobs } from '../../build/blobs.js';
import { hashOf } from '../../util/hash.js';
import type { Blob } from '../../model/snapshot.js';
import { toWebp } from './webp.js';

export interface ImageRequest {
  source: URL;
  width: number | undefined;
  height: number | undefined;
  quality: number;
}

/** `isFresh`: it was made just now, which took time that the page would not have to wait. */
export type Resized = { body: Buffer; type: string; isFresh: boolean };

const SERVICE_PATH = /^\/(_vercel\/|\.netlify\/|cdn-cgi\/|_next\/image\/?$)/;
const DEFAULT_QUALITY = 75;

export function isServicePath({ pathname }: URL): boolean {
  return SERVICE_PATH.test(pathname);
}

/** null for any other service. Cloudflare has the options and the source in the path, and the others in the query. */
export function imageRequestOf(url: URL): ImageRequest | null {
  const [, inPath, rest] = /^\/cdn-cgi\/image\/([^/]+)\/(.+)$/.exec(url.pathname) ?? [];
  const options =
    inPath === undefined ? url.searchParams : new URLSearchParams(inPath.replace(/,|%2C/gi, '&'));
  const address =
    rest ??
    (/^\/(_vercel\/image|_next\/image|\.netlify\/images)\/?$/.test(url.pathname) ? options.get('url') : null);
  const source = address ? URL.parse(address, url.origin) : null;
  if (!source || (source.origin === url.origin && isServicePath(source))) return null;
  const number = (name: string, most: number): number | undefined => {
    const value = Math.round(Number(options.get(name) ?? options.get(name.charAt(0))));
    return value >= 1 && value <= most ? value : undefined;
  };
  return {
    source,
    width: number('width', 16_000),
    height: number('height', 16_000),
    quality: number('quality', 100) ?? DEFAULT_QUALITY,
  };
}

/** As WebP, which these services send to Chromium. null without `sharp`, and for a file that it cannot read. */
export async function resizeImage(
  blobs: Blobs,
  { hash }: Blob,
  { width, height, quality }: ImageRequest,
): Promise<Resized | null> {
  const extension = `.${hashOf([width, height, quality]).slice(0, 8)}.webp`;
  const isFresh = !existsSync(blobs.pathOf(hash) + extension);
  const resize = (content: Buffer): Promise<Buffer> => toWebp(content, { width, height, quality });
  const body = await blobs.readDerived(hash, extension, resize).catch(() => null);
  return body && { body, type: 'image/webp', isFresh };
}
