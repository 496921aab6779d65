import { layoutStylesheet, script } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withFrontMatter } from '../posts.js';
import type { Site } from '../site.js';

export const next: Site = {
  name: 'next',
  url: 'https://www.example.com/',
  packages: { next: '15.5.31', react: '19.3.1', 'react-dom': '19.3.1', marked: '15.0.12' },
  command: ['next', 'build', '--no-lint'],
  output: 'out',
  files: (state) => ({
    'next.config.mjs': `export default { output: 'export', trailingSlash: true, outputFileTracingRoot: process.cwd() };`,
    'app/layout.js': `import Link from 'next/link';
import Scripts from './scripts';
import './site.css';
export const metadata = { title: '${TITLE}' };
export default function Layout({ children }) {
  return (
    <html lang="en">
      <body>
        <header><nav>
          <Link href="/">Home</Link>
          <Link href="/posts/${slugOf(state.link.post)}/">${state.link.label}</Link>
          <Link href="/about/">About</Link>
        </nav></header>
        <main>{children}</main>
        <footer>Built ${state.builtAt}</footer>
        <Scripts />
      </body>
    </html>
  );
}`,
    'app/scripts.js': `'use client';
import './site.js';
export default function Scripts() { return null; }`,
    'app/content.js': `import { readdirSync, readFileSync } from 'node:fs';
import { marked } from 'marked';
export const slugs = () => readdirSync('content/posts').map((name) => name.slice(0, -3));
export function read(name) {
  const [, fields, markdown] = readFileSync('content/' + name + '.md', 'utf8').split('---\\n');
  const field = (key) => fields.match(key + ': "(.*)"')?.[1];
  return { title: field('title'), date: field('date'), html: marked.parse(markdown) };
}
export function Article({ name }) {
  const { title, html } = read(name);
  return <><h1>{title}</h1><div dangerouslySetInnerHTML={{ __html: html }} /></>;
}`,
    'app/page.js': `import Link from 'next/link';
import { Article, read, slugs } from './content';
export default function Home() {
  const posts = slugs().map((slug) => ({ slug, ...read('posts/' + slug) }));
  return (
    <>
      <Article name="index" />
      <ul className="posts">
        {posts.sort((a, b) => b.date.localeCompare(a.date)).map(({ slug, title, date }) => (
          <li key={slug}><Link href={'/posts/' + slug + '/'}>{title}</Link> <time>{date}</time></li>
        ))}
      </ul>
    </>
  );
}`,
    'app/about/page.js': `import { Article } from '../content';
export default function About() { return <Article name="about" />; }`,
    'app/posts/[slug]/page.js': `import { Article, slugs } from '../../content';
export const generateStaticParams = () => slugs().map((slug) => ({ slug }));
export default async function Post({ params }) { return <Article name={'posts/' + (await params).slug} />; }`,
    'app/site.css': layoutStylesheet(state),
    'app/site.js': script(state),
    'content/index.md': withFrontMatter({ title: TITLE }, INTRODUCTION),
    'content/about.md': withFrontMatter({ title: 'About' }, ABOUT),
    ...postFiles(postsOf(state), 'content/posts', 'public'),
  }),
};
