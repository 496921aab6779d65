import { createHash } from 'node:crypto';
import { busy, html, padding, paragraphs, pngImage } from './content.js';
import type { Files } from './workbench.js';

export interface Landing {
  title: string;
  cssBytes: number;
  heroBytes: number;
  workMs: number;
  /** Each changes one file's content and not its size. */
  cssSeed: number;
  heroSeed: number;
  scriptSeed: number;
  blockingScript: boolean;
  lazyHero: boolean;
  banner: boolean;
}

export const LANDING: Landing = {
  title: 'A landing page',
  cssBytes: 4000,
  heroBytes: 15_000,
  workMs: 70,
  cssSeed: 0,
  heroSeed: 0,
  scriptSeed: 0,
  blockingScript: false,
  lazyHero: false,
  banner: false,
};

/** A page with a stylesheet, a hero and a script, each named by its hash as a bundler would. */
export function landingPage(changes: Partial<Landing>): Files {
  const page = { ...LANDING, ...changes };
  const files: Files = {};
  const add = (name: string, content: string | Buffer): string => {
    const hashed = name.replace('.', `.${createHash('sha1').update(content).digest('hex').slice(0, 8)}.`);
    files[hashed] = content;
    return `/${hashed}`;
  };
  const css = add(
    'site.css',
    `body { margin: 16px; font-family: sans-serif } ${padding(page.cssBytes, page.cssSeed)}`,
  );
  const hero = add('hero.png', pngImage(page.heroBytes, page.heroSeed));
  const script = [
    page.lazyHero && `const hero = document.querySelector('.hero'); hero.src = hero.dataset.src;`,
    page.banner &&
      `setTimeout(() => document.body.insertAdjacentHTML('afterbegin', '<div style="height:150px">Sale</div>'), 250);`,
    `setTimeout(() => { ${busy(page.workMs)} }, 150);`,
    padding(5000, page.scriptSeed),
  ];
  const head = [
    `<link rel="stylesheet" href="${css}">`,
    page.blockingScript && `<script src="${add('widget.js', padding(25_000, 1))}"></script>`,
    `<script defer src="${add('app.js', script.filter(Boolean).join('\n'))}"></script>`,
  ];
  const image = `<img class="hero" ${page.lazyHero ? 'data-src' : 'src'}="${hero}" width="380" height="260">`;
  return {
    ...files,
    'index.html': html(
      `<main><h1>${page.title}</h1>${image}${paragraphs(12)}</main>`,
      head.filter(Boolean).join(''),
    ),
  };
}
