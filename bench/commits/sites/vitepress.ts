import { script, stylesheet } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withHeading } from '../posts.js';
import type { Site } from '../site.js';
import type { SiteState } from '../steps.js';

const url = 'https://www.example.com/docs/';

export const vitepress: Site = {
  name: 'vitepress',
  url,
  packages: { vitepress: '1.6.4' },
  command: ['vitepress', 'build', 'docs'],
  output: 'docs/.vitepress/dist',
  files: (state) => ({
    'docs/.vitepress/config.mjs': `export default ${JSON.stringify(config(state))};`,
    'docs/.vitepress/theme/index.js': `import theme from 'vitepress/theme';
import './site.css';
import './site.js';
export default theme;`,
    'docs/.vitepress/theme/site.css': stylesheet(state, ':root { --vp-c-brand-1: var(--accent) }'),
    'docs/.vitepress/theme/site.js': script(state),
    'docs/index.md': withHeading({ title: TITLE, markdown: INTRODUCTION }),
    'docs/about.md': withHeading({ title: 'About', markdown: ABOUT }),
    ...postFiles(postsOf(state), 'docs/guide', 'docs/public', withHeading),
  }),
};

function config(state: SiteState): object {
  return {
    title: TITLE,
    base: new URL(url).pathname,
    sitemap: { hostname: url },
    themeConfig: {
      nav: [
        { text: state.link.label, link: `/guide/${slugOf(state.link.post)}` },
        { text: 'About', link: '/about' },
      ],
      sidebar: [
        {
          text: 'Guide',
          items: postsOf(state).map(({ title, slug }) => ({ text: title, link: `/guide/${slug}` })),
        },
      ],
      footer: { message: `Built ${state.builtAt}` },
    },
  };
}
