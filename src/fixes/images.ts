import { imageMeta } from 'image-meta';
import { toWebp } from '../host/snapshot/webp.js';
import { formatBytes } from '../model/text/format.js';
import { listSome } from '../util/words.js';
import { names, type Fix, type Page } from './fix.js';
import { addToHead, hasRel, replaceTags, startTag, type Tag } from './html.js';

/** An image that is asked for this long after the first byte was not found by the preload scanner. */
const LATE_MS = 150;
const LEAST_SAVING = { bytes: 4096, share: 0.15 };
const QUALITY = 75;
const LEAST_CLS = 0.01;

export async function imageFixes(page: Page): Promise<Fix[]> {
  return [...earlierLcpImage(page), ...(await smallerLcpImage(page)), ...(await sizedImages(page))];
}

function earlierLcpImage(page: Page): Fix[] {
  const { lcp, resources } = page.sample;
  const url = lcp?.url;
  if (!url || resources.find((resource) => resource.url === url)?.outcome !== 'ok') return [];
  const offers = (tag: Tag): boolean =>
    names(tag, page, url) ||
    (tag.attributes.srcset ?? tag.attributes.imagesrcset ?? '')
      .split(/,?\s+|,$/)
      .some((part) => URL.parse(part, page.url)?.href === new URL(url, page.url).href);
  // In a picture element, the img comes after the source that was chosen.
  const position = page.tags.findIndex((tag) => ['img', 'source'].includes(tag.name) && offers(tag));
  const image = position < 0 ? undefined : page.tags.slice(position).find(({ name }) => name === 'img');
  if (image?.attributes.loading?.toLowerCase() === 'lazy') {
    const eager = (tag: Tag): string =>
      startTag('img', { ...tag.attributes, loading: undefined, fetchpriority: 'high' });
    const apply: Fix['apply'] = (files) =>
      files.edit(page.url, (html) =>
        replaceTags(html, page.url, (tag) =>
          tag.name === 'img' && tag.attributes.src === image.attributes.src ? eager(tag) : undefined,
        ),
      );
    const text = `The LCP image ${url} is lazy. In its <img>, replace loading="lazy" with fetchpriority="high".`;
    return [{ kind: 'eager-lcp-image', url, text, aims: ['lcp'], apply }];
  }
  if (
    page.tags.some((tag) => hasRel(tag, 'preload') && offers(tag)) ||
    (image && lcp.parts.loadDelay < LATE_MS)
  )
    return [];
  const { srcset, sizes, crossorigin } = image?.attributes ?? {};
  const line = startTag('link', {
    rel: 'preload',
    as: 'image',
    href: url,
    imagesrcset: srcset,
    imagesizes: sizes,
    crossorigin,
    fetchpriority: 'high',
  });
  const apply: Fix['apply'] = (files) => files.edit(page.url, (html) => addToHead(html, page.url, line));
  return [
    {
      kind: 'preload-lcp-image',
      url,
      text: `The LCP image is found late. Add to the head: ${line}`,
      aims: ['lcp'],
      apply,
    },
  ];
}

async function smallerLcpImage({ url: pageUrl, profile, sample, files }: Page): Promise<Fix[]> {
  const url = sample.lcp?.url;
  const original = url && (await files.read(new URL(url, pageUrl)));
  const size = original && sizeOf(original);
  if (!url || !original || !size || size.type === 'svg' || size.type === 'gif') return [];
  const [, , shownWidth = 1, shownHeight = 0] = sample.screenshot?.lcpBox ?? [];
  // An image that covers its box may be wider than the box.
  const cssWidth = Math.max(
    shownWidth * profile.width,
    (shownHeight * profile.height * size.width) / size.height,
  );
  const width = Math.min(size.width, Math.ceil(cssWidth * profile.scale));
  const smaller = await toWebp(original, { width, quality: QUALITY }).catch(() => null);
  if (
    !smaller ||
    original.length - smaller.length < Math.max(LEAST_SAVING.bytes, original.length * LEAST_SAVING.share)
  )
    return [];
  const resize =
    width < size.width
      ? `Resize ${url} from ${size.width} to ${width} px wide for this screen, and encode it`
      : `Encode ${url}`;
  const text = `${resize} as WebP at quality ${QUALITY}: ${formatBytes(original.length)} becomes ${formatBytes(smaller.length)}.`;
  // The browser goes by an image's content, so it can keep its name.
  return [
    {
      kind: 'resize-lcp-image',
      url,
      text,
      aims: ['lcp'],
      apply: (copy) => Promise.resolve(copy.write(new URL(url, pageUrl), smaller)),
    },
  ];
}

async function sizedImages(page: Page): Promise<Fix[]> {
  if ((page.sample.metrics.cls ?? 0) < LEAST_CLS) return [];
  const isUnsized = ({ name, attributes: { width, height } }: Tag): boolean =>
    name === 'img' && !(width && height);
  const sizes = new Map<string, { width: string; height: string }>();
  for (const { url, attributes } of page.tags.filter(isUnsized)) {
    const content = url && (await page.files.read(url));
    const size = content && sizeOf(content);
    if (!size || attributes.src === undefined) continue;
    const scale = Number(attributes.width) / size.width || Number(attributes.height) / size.height || 1;
    sizes.set(attributes.src, {
      width: String(Math.round(size.width * scale)),
      height: String(Math.round(size.height * scale)),
    });
  }
  if (sizes.size === 0) return [];
  const sized = (tag: Tag): string | undefined => {
    const size = isUnsized(tag) ? sizes.get(tag.attributes.src ?? '') : undefined;
    return size && startTag('img', { ...tag.attributes, ...size, 'data-sized': '' });
  };
  const rule = '<style>:where(img[data-sized]){height:auto}</style>';
  const lines = [...sizes].map(([src, size]) => startTag('img', { src, ...size }));
  return [
    {
      kind: 'size-images',
      url:
        sizes.size === 1
          ? (page.tags.find(({ attributes }) => sizes.has(attributes.src ?? ''))?.url?.pathname ?? null)
          : null,
      text: `Give the images their sizes, and "height: auto" in CSS: ${listSome(lines)}`,
      aims: ['cls'],
      apply: (files) =>
        files.edit(page.url, (html) => addToHead(replaceTags(html, page.url, sized), page.url, rule)),
    },
  ];
}

/** As it is shown: a photo may be stored on its side. */
function sizeOf(content: Buffer): { width: number; height: number; type: string | undefined } | null {
  try {
    const { width, height, type, orientation = 1 } = imageMeta(content);
    if (!width || !height) return null;
    return orientation >= 5 ? { width: height, height: width, type } : { width, height, type };
  } catch {
    return null;
  }
}
