import { join } from 'node:path';
import { expect, it } from 'vitest';
import { answerFor, replyOf } from '../../src/host/snapshot/serve-snapshot.js';
import { decodePath } from '../../src/model/site-url.js';
import { folder } from '../support/files.js';
import { usePackages } from '../support/packages.js';
import { servedOf } from '../support/snapshots.js';

const ORIGIN = 'https://www.site.example';

const REDIRECTS = `
/old /new
no-slash /new
no-slash-splat/* /new/:splat 302
/shop/ /store 301!
/permanent /new 308 # A comment
/news/* /posts/:splat
/prefix* /rest/:splat
/middle/*/end /was/:splat
/images/*.jpg /pictures/:splat
/blog/:year/:slug /posts/:slug?y=:year
/named/:post-id /posts/:post-id
/suffix/:name.html /posts/:name
/v:version /versions/:version
/store id=:id /items/:id
/store kind=book /books
/inline?id=1 /items/1
/to-query /new?from=rule
/café /coffee
/app/* /index.html 200
/de/* /de/404.html 404
/forward/* 200
/forward/* /not-reached
/api/* https://api.example/:splat 200
/signed/* https://api.example/:splat 200 Sign=API_KEY
/country /nz 302 Country=nz
/relative new
/alone
https://www.site.example/ours /new
https://WWW.SITE.EXAMPLE/capitals /new
https://staging.site.example/* /staging/:splat
http://www.site.example/* https://www.site.example/:splat 301!
/both /from-file
`;

const CONFIG = `
[[redirects]]
  from = "/both"
  to = "/from-config"
[[redirects]]
  from = "config/*"
  to = "/new/:splat"
  status = 302
  force = true
[[redirects]]
  from = "/search"
  to = "/results/:term"
  query = { q = ":term" }
[[redirects]]
  origin = "/former-keys"
  destination = "/new/:id"
  parameters = { id = ":id" }
  status = "307"
[[redirects]]
  from = "/language"
  to = "/nl"
  conditions = { Language = ["nl"] }
[[redirects]]
  from = "/no-destination"
[[headers]]
  for = "assets/*"
  [headers.values]
    X-Config = """
    one,
    two"""
    X-List = ["a", "b"]
[[headers]]
  for = "/about"
  [headers.values]
    X-Page = "from the config"
`;

const HEADERS = `
/*
  X-All: one
  X-Kept: yes
/about
  X-All: two
  X-Page: from the file
  ! X-Kept
  X-Twice: a
  X-Twice: b
/shop/
  X-Shop: yes
/docs/*
  X-Splat: :splat
/posts/:slug
  X-Post: :slug
/*.css
  X-Style: yes
/assets/*/large
  X-Large: yes
`;

const words = (text) => text.trim().split(/\s+/);

const REDIRECT_REQUESTS = words(`
  /old /old/ /OLD /old?x=1 /old.html /no-slash /no-slash/ /no-slash-splat /no-slash-splat/a/b /shop /shop/ /permanent
  /news /news/ /news/a/b/ /news/a%20b /newsletter /prefix /prefixed/a /middle/a/end /middle/a/b/end /images/a.jpg
  /blog/2020/hello /blog/2020/hello/ /blog/2020 /named/7 /suffix/a.html /suffix/a /v2
  /store /store?id=7 /store?id=7&x=1 /store?kind=book /store?kind=film /inline?id=1 /to-query?x=1 /caf%C3%A9
  /app/a/b /de/none /forward/a /api/v1/users /signed/a /country /relative /alone /ours /capitals /elsewhere
  /both /config /config/a /search /search?q=oak /former-keys?id=3 /language /no-destination
`);
const HEADER_REQUESTS = words(`
  / /about /about/ /About /shop /shop/ /docs /docs/ /docs/a/b /posts/a /posts/a/ /posts/a/b /site.css
  /assets/site.css /assets/a/large /assets/a/b/large /assets/large /other
`);

const resolve = usePackages({
  'netlify-redirector': '0.5.0',
  '@netlify/redirect-parser': '15.0.4',
  '@netlify/headers-parser': '9.0.3',
});

it("the rule that Netlify's matcher chooses is the one that our host applies", async () => {
  const dir = folder({ _redirects: REDIRECTS, 'netlify.toml': CONFIG });
  const { parseAllRedirects } = await import(resolve('@netlify/redirect-parser'));
  const { default: redirector } = await import(resolve('netlify-redirector'));
  const { redirects } = await parseAllRedirects({
    redirectsFiles: [join(dir, '_redirects')],
    netlifyConfigPath: join(dir, 'netlify.toml'),
  });
  // The matcher has older names for these two.
  const rules = redirects.map(({ from, query, ...rest }) => ({ ...rest, origin: from, params: query }));
  const matcher = await redirector.parseJSON(JSON.stringify(rules), { jwtSecret: '', jwtRoleClaim: '' });
  const { rules: ours } = await servedOf(dir);

  for (const path of REDIRECT_REQUESTS) {
    const url = new URL(path, ORIGIN);
    const theirs = matcher.match({
      scheme: 'https',
      host: url.host,
      path: decodePath(url.pathname),
      query: url.search.slice(1),
      headers: {},
      cookieValues: {},
      getHeader: () => '',
      getCookie: () => '',
    });
    const rule = ours.redirects.find(({ destination }) => destination(url.pathname, url) !== null);
    // Netlify's server passes the request's query on, after the matcher.
    const to = rule && decodePath(rule.destination(url.pathname, url)).replace(url.search, '');
    expect
      .soft(rule ? [rule.status, to, rule.forced] : null, path)
      .toEqual(theirs && [theirs.status, theirs.to, theirs.force]);
  }
});

it("the headers that Netlify's parser gives a path are those that our host sends", async () => {
  // The rewrite gives every path a file.
  const dir = folder({ 'index.html': '', _redirects: '/* / 200', _headers: HEADERS, 'netlify.toml': CONFIG });
  const { parseAllHeaders } = await import(resolve('@netlify/headers-parser'));
  const { headers: rules } = await parseAllHeaders({
    headersFiles: [join(dir, '_headers')],
    netlifyConfigPath: join(dir, 'netlify.toml'),
    minimal: false,
  });
  const served = await servedOf(dir);
  const custom = (entries) => Object.fromEntries(entries.filter(([name]) => name.startsWith('x-')));

  for (const path of HEADER_REQUESTS) {
    const url = new URL(path, ORIGIN);
    const theirs = rules
      .filter(({ forRegExp }) => forRegExp.test(path))
      .flatMap(({ values }) => Object.entries(values).map(([name, value]) => [name.toLowerCase(), value]));
    expect
      .soft(custom(Object.entries(replyOf(served, url, answerFor(served, url)).headers)), path)
      .toEqual(custom(theirs));
  }
});
