import { layoutStylesheet, script } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withFrontMatter } from '../posts.js';
import type { Site } from '../site.js';

export const eleventy: Site = {
  name: 'eleventy',
  url: 'https://www.example.com/',
  packages: { '@11ty/eleventy': '3.1.2' },
  command: ['eleventy'],
  output: '_site',
  files: (state) => ({
    'eleventy.config.mjs': `export default function (config) {
  config.addPassthroughCopy({ public: '/' });
  config.addGlobalData('layout', 'page.njk');
  return { dir: { input: 'src' } };
}`,
    'src/_includes/page.njk': `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ title }}</title>
<link rel="stylesheet" href="/css/site.css">
<script defer src="/js/site.js"></script>
</head>
<body>
<header><nav>
<a href="/">Home</a> <a href="/posts/${slugOf(state.link.post)}/">${state.link.label}</a> <a href="/about/">About</a>
</nav></header>
<main><h1>{{ title }}</h1>{{ content | safe }}</main>
<footer>Built ${state.builtAt}</footer>
</body>
</html>`,
    'src/index.njk': withFrontMatter(
      { title: TITLE },
      `<p>${INTRODUCTION}</p>
<ul class="posts">{% for post in collections.posts | reverse %}
<li><a href="{{ post.url }}">{{ post.data.title }}</a> <time>{{ post.data.date }}</time></li>{% endfor %}
</ul>`,
    ),
    'src/about.md': withFrontMatter({ title: 'About' }, ABOUT),
    'src/posts/posts.json': JSON.stringify({ tags: 'posts' }),
    'public/css/site.css': layoutStylesheet(state),
    'public/js/site.js': script(state),
    ...postFiles(postsOf(state), 'src/posts', 'public'),
  }),
};
