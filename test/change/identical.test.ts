// Sets the proof beside plain loads from a plain server, which share none of our code.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Blobs } from '../../src/build/blobs.js';
import { takeSnapshot } from '../../src/build/snapshot.js';
import { planOf } from '../../src/change/plan.js';
import { readServed } from '../../src/host/snapshot/serve-snapshot.js';
import { parseSiteUrl } from '../../src/model/site-url.js';
import { sha256 } from '../../src/util/hash.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { listen } from '../support/servers.js';
import { never } from '../support/services.js';
import { visitor } from '../support/visitor.js';

const CHUNKS = [0, 1, 2, 3];
const chunk = fc.record({
  value: fc.nat(9),
  table: fc.option(fc.constantFrom('north', 'south')),
  next: fc.option(fc.constantFrom(...CHUNKS)),
});
const site = fc.record({
  chunks: fc.tuple(...CHUNKS.map(() => chunk)),
  entry: fc.constantFrom(...CHUNKS),
  hasScript: fc.nat(4).map(Boolean),
});
const edit = fc.record({
  kind: fc.constantFrom(
    'salt',
    'salt',
    'locals',
    'operands',
    'properties',
    'value',
    'table',
    'image',
    'stale',
    'remove',
  ),
  at: fc.constantFrom(...CHUNKS),
});

/** A bundler in small: hashed names, a table of them in the runtime, and data that is asked for by a name put together. */
function build({ chunks, entry, hasScript }, edits) {
  const has = (kind, at) => edits.some((one) => one.kind === kind && (at === undefined || one.at === at));
  const hashOf = (text, at, mayBeSalted = true) =>
    `a${sha256(text + (mayBeSalted && has('salt', at))).slice(0, 7)}`;
  const code = chunks.map(({ value, table, next }, at) => {
    const [a, b] = has('locals', at) ? 'ba' : 'ab';
    const difference = has('operands', at) ? `${b}-${a}` : `${a}-${b}`;
    const property = has('properties', at) ? 'y' : 'x';
    const data = table ? `log(await(await fetch("/data/"+"${table}"+".csv")).text());` : '';
    const own = `log(((${a},${b})=>${difference})(${(value + has('value', at)) % 10},20),{x:1,y:2}.${property});`;
    return `${own}${data}${next > at ? `await load(${next});` : ''}export{}`;
  });
  const hashes = code.map((text, at) => hashOf(text, at));
  const table = code.map((text, at) => hashOf(text, at, !has('stale', at)));
  const runtime = `window.log=(...v)=>seen.push(v);window.load=(i)=>import("/js/"+i+"-"+${JSON.stringify(table)}[i]+".js");load(${entry}).catch(()=>log("failed")).then(()=>done())`;
  const image = (at) => `<svg xmlns="http://www.w3.org/2000/svg" width="${has('image', at) ? 2 : 1}"/>`;
  const css = `body{background:url(../img/${entry}-${hashOf(image(entry), entry)}.svg)}`;
  const start = `<script>seen=[];loaded=new Promise((r)=>done=r)</script><script src="/js/runtime-${hashOf(runtime, 0)}.js"></script>`;
  return {
    'index.html': `<!doctype html><link rel="icon" href="data:,"><link rel="stylesheet" href="/css/site-${hashOf(css, 1)}.css">${hasScript ? start : ''}Hi`,
    [`css/site-${hashOf(css, 1)}.css`]: css,
    [`js/runtime-${hashOf(runtime, 0)}.js`]: runtime,
    'data/north.csv': String(has('table', 0) || has('table', 1)),
    'data/south.csv': String(has('table', 2) || has('table', 3)),
    ...Object.fromEntries(CHUNKS.map((at) => [`img/${at}-${hashOf(image(at), at)}.svg`, image(at)])),
    ...Object.fromEntries(
      code.flatMap((text, at) => (has('remove', at) ? [] : [[`js/${at}-${hashes[at]}.js`, text]])),
    ),
  };
}

needs('browser')('a page that is called identical', () => {
  it('requests and runs the same in both builds', async () => {
    const { page } = await visitor();
    await page.setCacheEnabled(false);
    let files;
    const server = await listen(({ url }, response) => {
      const body = files[url.slice(1) || 'index.html'];
      const type = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' }[url.split('.')[1]];
      response.writeHead(body === undefined ? 404 : 200, { 'content-type': type ?? 'text/html' }).end(body);
    });
    const load = async (built) => {
      files = built;
      server.seen.length = 0;
      await page.goto(server.url);
      const ran = await page.evaluate('window.loaded?.then(() => seen)');
      // A background image is requested once the page is styled, which may be after it has loaded.
      const hasImage = `performance.getEntriesByType('resource').some(({ initiatorType }) => initiatorType === 'css')`;
      await page.waitForFunction(hasImage, { polling: 5 });
      const paths = server.seen.map(({ url }) => url).sort();
      const requests = paths.map((path) => [
        path.replace(/-a\w{7}/, ''),
        /\.(svg|csv)$/.test(path) ? built[path.slice(1)] : built[path.slice(1)]?.length,
      ]);
      return { paths, behavior: { ran, requests } };
    };

    const [blobs, url] = [new Blobs(folder()), parseSiteUrl('https://site.test/')];
    const snapshotOf = async (built) =>
      (await takeSnapshot(folder(built), blobs, { exclude: [], signal: never })).snapshot;
    const identities = new Set();
    const property = fc.asyncProperty(
      site,
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      fc.boolean(),
      async (source, edits, isSeen) => {
        const [before, after] = [build(source, []), build(source, edits)];
        const { paths, behavior } = await load(before);
        const siteVersion = { url, snapshot: await snapshotOf(before), commit: null };
        const earlier = {
          path: '/',
          spa: false,
          siteVersion,
          seen: isSeen ? { paths, reach: 'asked', folders: [] } : null,
        };
        const plan = await planOf(
          [earlier],
          await readServed({ site: url, blobs, snapshot: await snapshotOf(after) }),
        );
        const { identity } = plan.pages.get(earlier);
        identities.add(identity);
        if (identity === 'same' || identity === 'renamed')
          expect((await load(after)).behavior).toEqual(behavior);
      },
    );
    await fc.assert(property, { numRuns: 80 });
    expect(identities).toEqual(new Set(['same', 'renamed', 'changed', 'unknown']));
  });
});
