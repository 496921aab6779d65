import { Parser } from 'htmlparser2';
import type { Blobs } from '../build/blobs.js';
import { hashOf } from '../util/hash.js';
import type { Blob } from '../model/snapshot.js';
import { stableName } from '../model/stable-name.js';
import { decodeMarkup } from '../util/text.js';

/** What a page's HTML says about it, without a browser. */
export interface Outline {
  /** Equal for pages that have the same layout, stylesheets and scripts. */
  template: string;
  /** The same, apart from scripts that do not block rendering, of which some generators give each page its own. */
  blockingTemplate: string;
  /** It is only a client-side redirect. */
  isRedirect: boolean;
  canonical: string | null;
  /** The addresses of the files that it loads, and of the pages that it links to. */
  assets: string[];
  links: string[];
}

const READ_BYTES = 256 * 1024;
const MAX_REDIRECT_BYTES = 4096;
const LAYOUT_TAG = /^(header|nav|main|aside|footer|article|section|div|form)$/;
const LAYOUT_DEPTH = 3;

export async function outlineOf(blobs: Blobs, { hash }: Blob): Promise<Outline> {
  return outline(await blobs.read(hash));
}

export async function isRedirectStub(blobs: Blobs, blob: Blob): Promise<boolean> {
  return blob.size <= MAX_REDIRECT_BYTES && (await outlineOf(blobs, blob)).isRedirect;
}

/** Cached beside the blob, so that a large site's pages are parsed only when they change. */
export async function templateOf(blobs: Blobs, { hash }: Blob): Promise<string> {
  return String(
    await blobs.readDerived(hash, '.template', (content) =>
      Promise.resolve(Buffer.from(outline(content).template)),
    ),
  );
}

function outline(content: Buffer): Outline {
  const found = { canonical: null as string | null, assets: [] as string[], links: [] as string[] };
  const layout = new Set<string>();
  const deferred = new Set<string>();
  const open: string[] = [];
  let [refreshes, relocates, loadsCode, textLength] = [false, false, false, 0];
  const parser = new Parser({
    onopentag: (tag, { rel = '', href, src, class: classes = '', content: value = '', ...others }) => {
      const depth = open.push(tag) - open.indexOf('body') - 1;
      const code =
        tag === 'script' ? src : tag === 'link' && /stylesheet|modulepreload/i.test(rel) ? href : undefined;
      const asset = code ?? (tag === 'img' ? src : undefined);
      if (LAYOUT_TAG.test(tag) && depth <= LAYOUT_DEPTH)
        layout.add(`${depth} ${tag} ${classes.split(' ')[0]?.replace(/\d+/g, '')}`);
      const isDeferred =
        /modulepreload/i.test(rel) || others.type === 'module' || 'defer' in others || 'async' in others;
      if (code) (isDeferred ? deferred : layout).add(stableName(code).replace(/^.*\//, ''));
      if (asset) found.assets.push(asset.trim());
      if (tag === 'a' && href) found.links.push(href.trim());
      if (tag === 'link' && rel.toLowerCase() === 'canonical') found.canonical = href?.trim() ?? null;
      loadsCode ||= code !== undefined;
      refreshes ||=
        others['http-equiv']?.toLowerCase() === 'refresh' &&
        /^\s*[0-2]\s*[;,]\s*\S/.test(value) &&
        !open.includes('noscript');
    },
    ontext: (text) => {
      if (open.at(-1) === 'script')
        relocates ||= /\blocation(\.href)?\s*=[^=]|\blocation\.(replace|assign)\(/.test(text);
      else if (open.at(-1) !== 'style') textLength += text.trim().length;
    },
    onclosetag: () => void open.pop(),
  });
  parser.end(decodeMarkup(content).slice(0, READ_BYTES));
  const isRedirect = refreshes || (relocates && !loadsCode && textLength < 100);
  const keyOf = (parts: Iterable<string>): string => hashOf([...new Set(parts)].sort()).slice(0, 16);
  return { ...found, template: keyOf([...layout, ...deferred]), blockingTemplate: keyOf(layout), isRedirect };
}
