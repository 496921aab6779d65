import { Parser } from 'htmlparser2';
import type { Blobs } from '../build/blobs.js';
import type { Blob } from '../model/snapshot.js';
import { decodeMarkup } from '../util/text.js';

/** The addresses that a text file holds, as they are written. */
export interface References {
  /** Of the files that a browser may fetch because of it. */
  loads: string[];
  /** It may do what its text does not show: it has a script or an event handler, or it forwards. */
  runsScripts: boolean;
}

const HTML = /\.html?$/i;
const CODE = /\.(css|m?js|json|svg)$/i;
const MAX_SCANNED_BYTES = 20 * 1024 * 1024;
const ASSET = /\.(css|m?js|json|wasm|png|jpe?g|gif|webp|avif|jxl|svg|woff2?|ttf|otf|mp[34]|webm|ogg)$/i;
const FETCHED_RELATION = /stylesheet|preload|prefetch|icon|manifest/i;

/** Read without a browser, so a URL that a script constructs is missed. The result is cached beside the blob. */
export async function referencesOf(blobs: Blobs, name: string, { hash, size }: Blob): Promise<References> {
  const isHtml = HTML.test(name);
  if (!isHtml && !CODE.test(name)) return { loads: [], runsScripts: false };
  if (size > MAX_SCANNED_BYTES) return { loads: [], runsScripts: true };
  const stored = await blobs.readDerived(hash, isHtml ? '.html-loads' : '.loads', (content) => {
    const text = decodeMarkup(content);
    const found = isHtml ? inHtml(text) : { loads: inCode(text), runsScripts: /<script\b/.test(text) };
    return Promise.resolve(Buffer.from(JSON.stringify(found)));
  });
  return JSON.parse(String(stored)) as References;
}

function inHtml(html: string): References {
  const loads = new Set<string>();
  let [runsScripts, code] = [false, null as string | null];
  const parser = new Parser({
    onopentag: (tag, attributes) => {
      const isLink =
        ['a', 'area', 'meta', 'form'].includes(tag) ||
        (tag === 'link' && !FETCHED_RELATION.test(attributes.rel ?? ''));
      const isData = tag === 'script' && attributes.type === 'application/ld+json';
      for (const [name, value] of Object.entries(attributes)) {
        if (isLink && name !== 'style') continue;
        for (const address of addressesIn(name, value)) if (!/^(data:|#|$)/.test(address)) loads.add(address);
      }
      runsScripts ||=
        (tag === 'script' && !isData) ||
        tag === 'base' ||
        attributes['http-equiv']?.toLowerCase() === 'refresh' ||
        Object.keys(attributes).some((name) => /^(on|srcdoc$)/.test(name));
      code = tag === 'style' || (tag === 'script' && !isData) ? '' : null;
    },
    ontext: (text) => void (code !== null && (code += text)),
    onclosetag: () => {
      for (const address of inCode(code ?? '')) loads.add(address);
      code = null;
    },
  });
  parser.end(html);
  return { loads: [...loads], runsScripts };
}

function addressesIn(attribute: string, value: string): string[] {
  if (/^(src|(xlink:)?href|poster|data|background)$/.test(attribute)) return [value.trim()];
  return attribute.endsWith('srcset')
    ? value.split(/\s+/).flatMap((word) => [word, ...word.split(',')])
    : inCode(value);
}

/** Every address in CSS's syntax, and every word and quoted string that ends like an asset's name. */
function inCode(code: string): string[] {
  const text = code.replaceAll('\\/', '/');
  const words = text.split(/[\s"'`(),;=<>{}\\?#]+/);
  const strings = text.split(/["'`?#\n]/).filter((string) => string.includes(' '));
  const inCss = [...text.matchAll(/(?:url\(|@import|image-set\()\s*(?:"([^"]*)|'([^']*)|([^\s"');]+))/g)].map(
    ([, ...spellings]) => spellings.join(''),
  );
  const names = [
    ...inCss.filter((name) => !/^(data:|#|$)/.test(name)),
    ...[...words, ...strings].filter((name) => ASSET.test(name)),
  ];
  return [...new Set(names.filter((name) => name.length < 500))];
}
