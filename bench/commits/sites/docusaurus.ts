import { script, stylesheet } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withFrontMatter } from '../posts.js';
import type { Site } from '../site.js';
import type { SiteState } from '../steps.js';

const url = 'https://www.example.com/handbook/';

export const docusaurus: Site = {
  name: 'docusaurus',
  url,
  packages: {
    '@docusaurus/core': '3.10.2',
    '@docusaurus/preset-classic': '3.10.2',
    react: '19.3.1',
    'react-dom': '19.3.1',
  },
  command: ['docusaurus', 'build'],
  output: 'build',
  files: (state) => ({
    'docusaurus.config.mjs': `export default ${JSON.stringify(config(state))};`,
    'src/site.css': stylesheet(state, ':root { --ifm-color-primary: var(--accent) }'),
    'src/site.js': script(state),
    'src/pages/index.md': `# ${TITLE}\n\n${INTRODUCTION}`,
    'src/pages/about.md': `# About\n\n${ABOUT}`,
    ...postFiles(postsOf(state), 'docs', 'static', ({ title, markdown }) =>
      withFrontMatter({ title }, markdown),
    ),
  }),
};

function config({ link, builtAt }: SiteState): object {
  const { origin, pathname } = new URL(url);
  return {
    title: TITLE,
    url: origin,
    baseUrl: pathname,
    trailingSlash: true,
    clientModules: ['./src/site.js'],
    presets: [['classic', { blog: false, theme: { customCss: './src/site.css' } }]],
    themeConfig: {
      navbar: {
        title: TITLE,
        items: [
          { label: link.label, to: `/docs/${slugOf(link.post)}/` },
          { label: 'About', to: '/about/' },
        ],
      },
      footer: { copyright: `Built ${builtAt}` },
    },
  };
}
