import { grayPng, noise } from '../lib/content.js';
import type { Files } from '../lib/workbench.js';
import type { SiteState } from './steps.js';

export interface Post {
  slug: string;
  title: string;
  date: string;
  /** Without the title. */
  markdown: string;
  image: Buffer | null;
}

export const TITLE = 'Field Station';

const TOPICS = [
  'Choosing a site',
  'Mounting the mast',
  'Wiring the sensors',
  'Solar power',
  'Reading the wind',
  'Measuring rain',
  'Calibration',
  'Logging to a card',
  'Radio links',
  'Storing readings',
  'Drawing charts',
  'Frost alerts',
  'Winter upkeep',
  'Finding faults',
  'Sharing your data',
];
const NOUNS = (
  'sensor logger battery antenna gauge cable reading schedule receiver bracket enclosure clock archive ' +
  'forecast panel filter packet threshold shield firmware connector average chart regulator probe vane'
).split(' ');
const VERBS = (
  'checks records protects replaces follows reports adjusts feeds wakes limits resets confirms smooths ' +
  'delays updates supports'
).split(' ');
const ADJECTIVES = 'spare outdoor hourly nearest second sealed older main small remote shaded daily'.split(
  ' ',
);
const ENDINGS = [
  'before the first frost',
  'once the rain has stopped',
  'every ten minutes',
  'unless the voltage drops',
  'while the station sleeps',
  'after a long night',
  'so that nothing is lost',
  'when the wind turns north',
  'without any help',
  'as soon as the sun is up',
];
const EDITED_POST = 4;

/** A post depends on its number alone, so adding one leaves the others as they were. */
export function postsOf({ posts, word, isLong }: SiteState, base = '/'): Post[] {
  const scale = isLong ? 4 : 1;
  return Array.from({ length: posts }, (_, index) => {
    const [title, text] = [titleOf(index), writer(index, scale)];
    const slug = slugOf(index);
    const image = index % 3 === 0 ? photo(index) : null;
    const blocks = [
      image && `![${title}](${base}images/${slug}.png)`,
      `Work ${index === EDITED_POST ? word : 'slowly'} here. ${text.paragraph()}`,
      ...text.sections((3 + (index % 4)) * scale),
    ];
    const date = `2025-02-${String((index % 28) + 1).padStart(2, '0')}`;
    return { slug, title, date, markdown: `${blocks.filter(Boolean).join('\n\n')}\n`, image };
  });
}

export function slugOf(post: number): string {
  return titleOf(post).toLowerCase().replaceAll(' ', '-');
}

function titleOf(post: number): string {
  const part = Math.floor(post / TOPICS.length) + 1;
  return `${TOPICS[post % TOPICS.length]}${part > 1 ? ` part ${part}` : ''}`;
}

export const INTRODUCTION = writer(100).paragraph();
export const ABOUT = [writer(101).paragraph(), ...writer(102).sections(2)].join('\n\n');

export function withFrontMatter(fields: Record<string, unknown>, markdown: string): string {
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `---\n${lines.join('\n')}\n---\n\n${markdown}`;
}

/** A Markdown file for each post, and the images in `images` under `publicFolder`. */
export function postFiles(
  posts: readonly Post[],
  folder: string,
  publicFolder: string,
  render = ({ title, date, markdown }: Post): string => withFrontMatter({ title, date }, markdown),
): Files {
  const files: Files = {};
  for (const post of posts) {
    files[`${folder}/${post.slug}.md`] = render(post);
    if (post.image) files[`${publicFolder}/images/${post.slug}.png`] = post.image;
  }
  return files;
}

/** For the generators that take a page's title from its first heading. */
export function withHeading({ title, markdown }: Pick<Post, 'title' | 'markdown'>): string {
  return `# ${title}\n\n${markdown}`;
}

function writer(seed: number, scale = 1): { paragraph: () => string; sections: (count: number) => string[] } {
  const bytes = noise(8192, seed);
  let next = 0;
  const below = (limit: number): number => bytes.readUInt8(next++) % limit;
  const pick = (words: readonly string[]): string => words[below(words.length)] ?? '';
  const several = (least: number, write: () => string): string[] =>
    Array.from({ length: least + below(3) }, write);

  const thing = (): string => `${pick(ADJECTIVES)} ${pick(NOUNS)}`;
  const sentence = (): string => `The ${thing()} ${pick(VERBS)} the ${pick(NOUNS)} ${pick(ENDINGS)}.`;
  const paragraph = (): string => several(3, sentence).join(' ');
  const list = (): string => several(3, () => `- **The ${pick(NOUNS)}.** ${sentence()}`).join('\n');
  const statement = (): string => `station.set('${pick(NOUNS)}', { every: ${below(60)}, retry: true });`;
  const code = (): string =>
    [
      '```js',
      `const station = await connect('${pick(NOUNS)}');`,
      ...several(2 * scale, statement),
      '```',
    ].join('\n');
  const section = (index: number): string =>
    [`## The ${thing()}`, ...several(1, paragraph), index % 2 ? list() : code(), paragraph()].join('\n\n');
  return { paragraph, sections: (count) => Array.from({ length: count }, (_, index) => section(index)) };
}

/** 720 by 480 pixels in about 40 KB, as a well compressed photo would be. */
function photo(seed: number): Buffer {
  const [width, height, tile] = [720, 480, 4];
  const shades = noise((width * height) / tile ** 2, seed);
  const rows = Buffer.alloc((width + 1) * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++)
      rows[y * (width + 1) + 1 + x] = shades.readUInt8(
        Math.floor(y / tile) * (width / tile) + Math.floor(x / tile),
      );
  }
  return grayPng(width, height, rows);
}
