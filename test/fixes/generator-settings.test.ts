import { expect, it } from 'vitest';
import { withGeneratorSetting } from '../../src/fixes/generator-settings.js';

const INLINE = {
  kind: 'inline-css',
  text: 'Replace the <link> to /_astro/index.B3x9Qa1z.css with a <style>.',
};
const PRECONNECT = {
  kind: 'preconnect',
  text: 'Add to the head: <link rel="preconnect" href="https://a.test">',
};

it.each([
  [
    INLINE,
    '<link href="/_astro/index.B3x9Qa1z.css">',
    `Inline the small stylesheets that block rendering. In Astro, set build.inlineStylesheets to 'always' in astro.config.`,
  ],
  [
    PRECONNECT,
    '<meta name="generator" content="Docusaurus v3.9">',
    `${PRECONNECT.text}. In Docusaurus, add that link to headTags in docusaurus.config.`,
  ],
  [INLINE, '<meta name="generator" content="Docusaurus v3.9">', INLINE.text],
  [INLINE, '<p>Astro', INLINE.text],
])("names the generator's setting where it has one", (fix, html, text) => {
  expect(withGeneratorSetting(fix, html).text).toBe(text);
});
