// A fix is tried on a build's files, whose hashed names a user cannot edit. Where the generator has a setting for it, that is named.
import type { FixKind } from '../model/advice.js';
import { stableName } from '../model/stable-name.js';
import type { Fix } from './fix.js';

interface GeneratorSettings {
  /** What its HTML has. */
  sign: RegExp;
  settings: Partial<Record<FixKind, string>>;
}

const GENERATORS: Record<string, GeneratorSettings> = {
  Astro: {
    sign: /\/_astro\/|content="Astro\b/,
    settings: {
      'inline-css': `set build.inlineStylesheets to 'always' in astro.config`,
      'eager-lcp-image': 'give the <Image> the priority attribute',
      'resize-lcp-image': 'show it with <Image> from astro:assets, with its width',
    },
  },
  'Next.js': {
    sign: /\/_next\/static\//,
    settings: {
      'inline-css': 'set experimental.inlineCss to true in next.config',
      'eager-lcp-image': 'give the <Image> loading="eager" and fetchPriority="high"',
      'preload-font': 'load the font with next/font',
      'swap-font': `pass display: 'swap' to next/font`,
      'defer-scripts': 'load it with <Script> from next/script',
    },
  },
  Nuxt: {
    sign: /\/_nuxt\//,
    settings: {
      'inline-css': 'set features.inlineStyles to true in nuxt.config',
      'preload-lcp-image': 'give the <NuxtImg> the preload prop',
    },
  },
  SvelteKit: {
    sign: /\/_app\/immutable\//,
    settings: {
      'inline-css': 'raise kit.inlineStyleThreshold in svelte.config',
      'preload-font': `have the preload option of resolve() in hooks.server accept the type 'font'`,
    },
  },
  Gatsby: {
    sign: /content="Gatsby\b/,
    settings: {
      'eager-lcp-image': 'give the <GatsbyImage> or <StaticImage> loading="eager"',
      'resize-lcp-image': 'show it with <StaticImage> from gatsby-plugin-image',
    },
  },
  Docusaurus: {
    sign: /content="Docusaurus\b/,
    settings: {
      'defer-scripts': 'give its entry in "scripts" defer: true, in docusaurus.config',
      preconnect: 'add that link to headTags in docusaurus.config',
    },
  },
  VitePress: {
    sign: /content="VitePress\b/,
    settings: { preconnect: 'add that link to "head" in .vitepress/config' },
  },
  MkDocs: {
    sign: /content="mkdocs\b/,
    settings: { 'defer-scripts': 'give its entry in extra_javascript defer: true, in mkdocs.yml' },
  },
};

const GOALS: Partial<Record<FixKind, string>> = {
  'inline-css': 'Inline the small stylesheets that block rendering.',
  'eager-lcp-image': 'Load the LCP image at once.',
  'resize-lcp-image': 'Serve the LCP image at the size at which it is shown.',
  'preload-lcp-image': 'Preload the LCP image.',
  'preload-font': 'Preload the fonts.',
  'swap-font': 'Show text while its font loads.',
};

/** The fix, in the terms of the generator that made `html`. A text that names a hashed file is replaced, and any other is added to. */
export function withGeneratorSetting(fix: Fix, html: string): Fix {
  const [name, generator] = Object.entries(GENERATORS).find(([, { sign }]) => sign.test(html)) ?? [];
  const setting = generator?.settings[fix.kind];
  if (setting === undefined) return fix;
  const namesHashedFile = fix.text.match(/\/[^\s"',]+\.\w+/g)?.some((path) => stableName(path) !== path);
  const lead = (namesHashedFile && GOALS[fix.kind]) || fix.text.replace(/\.?$/, '.');
  return { ...fix, text: `${lead} In ${name}, ${setting}.` };
}
