/** All that the commits change in a site's sources. */
export interface SiteState {
  builtAt: string;
  /** One word in the first paragraph of one post. */
  word: string;
  posts: number;
  /** Posts are four times as long, and so are their code blocks. */
  isLong?: true;
  /** A link to a post, in every page's navigation. */
  link: { label: string; post: number };
  color: string;
  /** A constant in the site's script. */
  scrollOffset: number;
  extraCssBytes: number;
}

const base: SiteState = {
  builtAt: '2025-03-03 09:14:07',
  word: 'quickly',
  posts: 14,
  link: { label: 'Start here', post: 0 },
  color: '#1d5fa8',
  scrollOffset: 400,
  extraCssBytes: 0,
};

// Each commit of the chain keeps the changes of those before it, and makes one of its own.
const timestamp = { ...base, builtAt: '2025-03-04 16:52:38' };
const word = { ...timestamp, word: 'carefully' };
const post = { ...word, posts: base.posts + 1 };
const link = { ...post, link: { label: 'Most read', post: 5 } };
const color = { ...link, color: '#a8431d' };
const script = { ...color, scrollOffset: 1200 };

const shared = { ...base, extraCssBytes: 40 * 1024 };

export const STATES = { base, timestamp, word, post, link, color, script, shared };
export type Step = keyof typeof STATES;

export const STEPS = Object.keys(STATES) as readonly Step[];
export const HARMLESS_STEPS: readonly Step[] = ['timestamp', 'word', 'post', 'link', 'color', 'script'];
