// Edits to a page that leave every other byte as it is.
import { Parser } from 'htmlparser2';

export interface Tag {
  name: string;
  attributes: Record<string, string>;
  /** Its `src` or `href`, resolved, without a fragment. */
  url: URL | null;
  /** The offsets of the start tag, and of what follows the element's content. */
  start: number;
  end: number;
  contentEnd: number;
}

/** The elements that a browser with scripts acts on. */
export function tagsOf(html: string, page: URL): Tag[] {
  const [tags, open]: [Tag[], Tag[]] = [[], []];
  let base = page;
  const parser: Parser = new Parser({
    onopentag(name, attributes) {
      const address = attributes.src ?? attributes.href;
      const url = address === undefined ? null : URL.parse(address.replace(/#.*/, ''), base);
      if (name === 'base' && url && base === page) base = url;
      const tag = {
        name,
        attributes,
        url,
        start: parser.startIndex,
        end: parser.endIndex + 1,
        contentEnd: parser.endIndex + 1,
      };
      if (!open.some((outer) => outer.name === 'noscript' || outer.name === 'template')) tags.push(tag);
      open.push(tag);
    },
    onclosetag() {
      const tag = open.pop();
      if (tag) tag.contentEnd = Math.max(tag.end, parser.startIndex);
    },
  });
  parser.end(html);
  return tags;
}

/** Replaces the start tags for which `replacement` gives a text. */
export function replaceTags(html: string, page: URL, replacement: (tag: Tag) => string | undefined): string {
  return tagsOf(html, page).reduceRight((text, tag) => {
    const replaced = replacement(tag);
    return replaced === undefined ? text : text.slice(0, tag.start) + replaced + text.slice(tag.end);
  }, html);
}

/** Changes the content of each `style` element. */
export async function editStyles(
  html: string,
  page: URL,
  change: (css: string) => string | Promise<string>,
): Promise<string> {
  let text = html;
  for (const { end, contentEnd } of tagsOf(html, page)
    .filter(({ name }) => name === 'style')
    .reverse())
    text = text.slice(0, end) + (await change(text.slice(end, contentEnd))) + text.slice(contentEnd);
  return text;
}

/** Puts a line after the `meta` elements, which hold the encoding and the viewport, and before all that loads. */
export function addToHead(html: string, page: URL, line: string): string {
  const first = tagsOf(html, page).find(
    ({ name }) => !['html', 'head', 'meta', 'title', 'base'].includes(name),
  );
  const at =
    first && first.name !== 'body'
      ? first.start
      : (/<\/head\s*>/i.exec(html)?.index ?? first?.start ?? html.length);
  return html.slice(0, at) + line + html.slice(at);
}

export function startTag(name: string, attributes: Record<string, string | undefined>): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : value === '' && key !== 'alt'
        ? key
        : `${key}="${value.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`,
  );
  return `<${[name, ...written].join(' ')}>`;
}

export function hasRel({ name, attributes: { rel = '' } }: Tag, wanted: string): boolean {
  return name === 'link' && rel.toLowerCase().split(/\s+/).includes(wanted);
}
