import { script, stylesheet } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withFrontMatter } from '../posts.js';
import type { Site } from '../site.js';
import type { SiteState } from '../steps.js';

const url = 'https://docs.example.com/';

export const astro: Site = {
  name: 'astro',
  url,
  packages: {
    astro: '5.18.2',
    '@astrojs/starlight': '0.36.3',
    // The two above depend on these, whose later versions need Node 22.
    '@astrojs/sitemap': '3.6.0',
    unifont: '0.7.4',
  },
  command: ['astro', 'build'],
  output: 'dist',
  files: (state) => ({
    'astro.config.mjs': `import starlight from '@astrojs/starlight';
export default { site: '${url}', integrations: [starlight(${JSON.stringify(starlight(state))})] };`,
    'src/content.config.mjs': `import { docsLoader } from '@astrojs/starlight/loaders';
import { docsSchema } from '@astrojs/starlight/schema';
import { defineCollection } from 'astro:content';
export const collections = { docs: defineCollection({ loader: docsLoader(), schema: docsSchema() }) };`,
    'src/Footer.astro': `---
import Footer from '@astrojs/starlight/components/Footer.astro';
---
<Footer />
<p>Built ${state.builtAt}</p>
<script src="./site.js"></script>`,
    'src/site.css': stylesheet(state, ':root, :root[data-theme] { --sl-color-text-accent: var(--accent) }'),
    'src/site.js': script(state),
    'src/content/docs/index.md': withFrontMatter({ title: TITLE }, INTRODUCTION),
    'src/content/docs/about.md': withFrontMatter({ title: 'About' }, ABOUT),
    'public/favicon.svg':
      '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></svg>',
    ...postFiles(postsOf(state), 'src/content/docs/guide', 'public'),
  }),
};

function starlight({ link }: SiteState): object {
  return {
    title: TITLE,
    customCss: ['./src/site.css'],
    components: { Footer: './src/Footer.astro' },
    sidebar: [
      { label: 'Guide', autogenerate: { directory: 'guide' } },
      { label: 'About', link: '/about/' },
      { label: link.label, link: `/guide/${slugOf(link.post)}/` },
    ],
  };
}
