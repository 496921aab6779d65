import { layoutStylesheet, script } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withFrontMatter } from '../posts.js';
import type { Site } from '../site.js';

const url = 'https://www.example.com/blog/';

export const hugo: Site = {
  name: 'hugo',
  url,
  packages: {},
  command: ['hugo', '--minify'],
  output: 'public',
  files: (state) => ({
    'hugo.json': JSON.stringify({
      baseURL: url,
      title: TITLE,
      disableKinds: ['taxonomy', 'term', 'section'],
    }),
    'layouts/_default/baseof.html': `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ .Title }}</title>
<link rel="stylesheet" href="{{ (resources.Get "css/site.css" | minify | fingerprint).RelPermalink }}">
<script defer src="{{ (resources.Get "js/site.js" | minify | fingerprint).RelPermalink }}"></script>
</head>
<body>
<header><nav>
<a href="{{ site.Home.RelPermalink }}">Home</a>
<a href="{{ relURL "posts/${slugOf(state.link.post)}/" }}">${state.link.label}</a>
<a href="{{ relURL "about/" }}">About</a>
</nav></header>
<main><h1>{{ .Title }}</h1>{{ block "main" . }}{{ end }}</main>
<footer>Built ${state.builtAt}</footer>
</body>
</html>`,
    'layouts/_default/single.html': '{{ define "main" }}{{ .Content }}{{ end }}',
    'layouts/index.html': `{{ define "main" }}{{ .Content }}
<ul class="posts">{{ range where site.RegularPages "Section" "posts" }}
<li><a href="{{ .RelPermalink }}">{{ .Title }}</a> <time>{{ .Date.Format "2006-01-02" }}</time></li>{{ end }}
</ul>{{ end }}`,
    'content/_index.md': withFrontMatter({ title: TITLE }, INTRODUCTION),
    'content/about.md': withFrontMatter({ title: 'About' }, ABOUT),
    'assets/css/site.css': layoutStylesheet(state),
    'assets/js/site.js': script(state),
    ...postFiles(postsOf(state, new URL(url).pathname), 'content/posts', 'static'),
  }),
};
