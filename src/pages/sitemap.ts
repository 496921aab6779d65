import { gunzipSync } from 'node:zlib';
import { Parser } from 'htmlparser2';
import { codeOf, Failure } from '../runtime/errors.js';
import { decodeMarkup, decodeText } from '../util/text.js';

export interface Sitemap {
  /** Its URLs are those of other sitemaps. */
  isIndex: boolean;
  urls: string[];
}

/** Gives a file of the site by its address or path; null if there is none. */
export type ReadFile = (address: string) => Promise<Buffer | null>;

// The protocol allows 50 MiB a file, and forbids nested indexes; a few levels are tolerated.
const LIMITS = { bytes: 50 * 1024 * 1024, depth: 4, files: 2000, urls: 1_000_000 } as const;
const DEFAULT_PATHS = [
  '/sitemap-index.xml',
  '/sitemap_index.xml',
  '/sitemap.xml',
  '/sitemap.xml.gz',
  '/sitemap/sitemap-index.xml',
  '/sitemap.txt',
];

/** Every page address in the sitemaps that robots.txt names, or else in the first that is found at a default path. */
export async function readSitemaps(read: ReadFile): Promise<string[]> {
  const seen = new Set<string>();
  const urls = new Set<string>();
  const visit = async (address: string, depth: number): Promise<void> => {
    if (seen.has(address)) return;
    if (seen.add(address).size > LIMITS.files) throw tooLarge(`There are more than ${LIMITS.files} sitemaps`);
    if (depth > LIMITS.depth) throw tooLarge(`${address} lies more than ${LIMITS.depth} sitemaps deep`);
    const bytes = await read(address);
    const sitemap = bytes && parseSitemap(bytes, address);
    for (const url of sitemap?.urls ?? []) {
      if (sitemap?.isIndex) await visit(url, depth + 1);
      else if (urls.add(url).size > LIMITS.urls)
        throw tooLarge(`The sitemaps list more than ${LIMITS.urls} pages`);
    }
  };
  const robots = decodeText((await read('/robots.txt')) ?? Buffer.alloc(0));
  for (const [, address = ''] of robots.matchAll(/^[ \t]*sitemap[ \t]*:[ \t]*([^\s#]+)/gim))
    await visit(address, 1);
  for (const place of DEFAULT_PATHS) if (urls.size === 0) await visit(place, 1);
  return [...urls];
}

export function parseSitemap(bytes: Buffer, name: string): Sitemap {
  const text = decodeMarkup(unpacked(bytes, name)).trim();
  if (!text.startsWith('<')) {
    return {
      isIndex: false,
      urls: text
        .split(/[\r\n]+/)
        .map((line) => line.trim())
        .filter((line) => /^https?:\/\//.test(line)),
    };
  }
  const sitemap: Sitemap = { isIndex: false, urls: [] };
  const open: string[] = [];
  let content = '';
  const parser = new Parser(
    {
      onopentagname: (tag) => {
        if (open.push(tag.replace(/^.*:/, '').toLowerCase()) === 1)
          sitemap.isIndex = open[0] === 'sitemapindex';
        content = '';
      },
      ontext: (piece) => void (content += piece),
      onclosetag: () => {
        // One level deeper, a `loc` is that of a page's image or video.
        if (open.pop() === 'loc' && open.length === 2 && content.trim() !== '')
          sitemap.urls.push(content.trim());
      },
    },
    { xmlMode: true },
  );
  parser.end(text);
  return sitemap;
}

function unpacked(bytes: Buffer, name: string): Buffer {
  const oversized = (): Failure => tooLarge(`${name} is larger than 50 MiB`);
  if (bytes.length > LIMITS.bytes) throw oversized();
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.bytes });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw oversized();
    throw new Failure('bad-sitemap', `${name} is damaged and cannot be unpacked. ${REMEDY}`);
  }
}

const REMEDY = 'List "pages", or set "discovery.sitemaps" to false.';

function tooLarge(what: string): Failure {
  return new Failure('bad-sitemap', `${what}. ${REMEDY}`);
}
