import { script, stylesheet } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withHeading } from '../posts.js';
import type { Site } from '../site.js';

const url = 'https://docs.example.com/';

export const mkdocs: Site = {
  name: 'mkdocs',
  url,
  packages: {},
  command: ['mkdocs', 'build'],
  output: 'site',
  files: (state) => ({
    'mkdocs.yml': JSON.stringify({
      site_name: TITLE,
      site_url: url,
      copyright: `Built ${state.builtAt}`,
      // The theme would fetch highlight.js from a CDN.
      theme: { name: 'mkdocs', highlightjs: false },
      extra_css: ['css/site.css'],
      extra_javascript: ['js/site.js'],
      nav: [
        { Home: 'index.md' },
        { Guide: postsOf(state).map(({ slug }) => `guide/${slug}.md`) },
        { [state.link.label]: `${url}guide/${slugOf(state.link.post)}/` },
        { About: 'about.md' },
      ],
    }),
    'docs/index.md': withHeading({ title: TITLE, markdown: INTRODUCTION }),
    'docs/about.md': withHeading({ title: 'About', markdown: ABOUT }),
    'docs/css/site.css': stylesheet(state, 'a, h1 { color: var(--accent) }'),
    'docs/js/site.js': script(state),
    ...postFiles(postsOf(state, '../'), 'docs/guide', 'docs', withHeading),
  }),
};
