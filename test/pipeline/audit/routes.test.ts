import { expect, it } from 'vitest';
import { compareFolders } from '../../../src/pipeline/compare.js';
import { folder, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { html, padding } from '../../support/pages.js';
import { warning } from '../../support/reports.js';
import { never, useServices } from '../../support/services.js';

/** An app with a chunk for each route. Every view has `nav`. */
function app(
  chunks,
  nav = Object.keys(chunks)
    .map((name) => `<a href="/${name}">${name}</a>`)
    .join(''),
) {
  const code = `const name = location.pathname.split('/')[1] || 'home';
    const view = ${JSON.stringify(Object.keys(chunks))}.includes(name) ? (await import('/assets/' + name + '.js')).view : 'Nothing at ' + location.pathname;
    document.body.innerHTML = '<h1>' + view + '</h1>' + \`${nav}\`;`;
  const views = Object.entries(chunks).map(([name, bytes]) => [
    `assets/${name}.js`,
    `export const view = 'All about the ${name} of this shop, and more'; ${padding(bytes)}`,
  ]);
  return {
    'index.html': html('<script type="module" src="/assets/app.js"></script>'),
    'assets/app.js': code,
    ...Object.fromEntries(views),
  };
}
const resultsOf = ({ pages }) =>
  Object.fromEntries(pages.map(({ path, comparison }) => [path, comparison?.result]));
const pathsOf = ({ pages }) => pages.map(({ path }) => path);

needs('browser')('a single-page app', () => {
  const { audit, project, servicesFor } = useServices();
  const NAV = '<a href="/orders">Orders</a><a href="/help">Help</a>';

  it('fails only the route whose chunk grew, and calls new only the one that the base lacks', async () => {
    const base = app({ home: 0, orders: 0, help: 0 }, NAV);
    const head = app({ home: 0, orders: 100_000, help: 0, prices: 60_000 }, `${NAV}<a href="/prices"></a>`);
    const services = servicesFor({ spa: true, profiles: ['mobile'] }, folder());
    const site = { ...services.config.sites[0], verdictOnly: true };
    const { report } = await compareFolders(
      services,
      site,
      { base: folder(base), head: folder(head) },
      never,
    );
    expect(resultsOf(report)).toEqual({
      '/': 'unchanged',
      '/help': 'unchanged',
      '/orders': 'regressed',
      '/prices': 'new',
    });
    expect(report.findings[0].cause.url).toBe('/assets/orders.js');
    expect(report.sizeChanges.map(({ file }) => file)).toEqual(['/assets/orders.js', '/assets/prices.js']);
  });

  it('compares a route that is listed for the first time, since its baseline serves it', async () => {
    const path = folder(app({ home: 0, orders: 0 }));
    const { run } = project({ source: { path }, spa: true, pages: ['/'] });
    await run();
    write(path, app({ home: 0, orders: 10 }));
    expect(resultsOf(await run({ pages: ['/orders'] }))).toEqual({ '/orders': 'unchanged' });
  });

  it('compares a route that shows the same for any id, also when its text changes', async () => {
    const base = app({ home: 0, orders: 0 });
    const head = {
      ...base,
      'assets/orders.js': `export const view = 'An order of this shop, in other words than before'`,
    };
    const services = servicesFor({ spa: true, pages: ['/orders/7'] }, folder());
    const sides = { base: folder(base), head: folder(head) };
    const { report } = await compareFolders(services, services.config.sites[0], sides, never);
    expect(resultsOf(report)).toEqual({ '/orders/7': 'unchanged' });
  });

  it('has the links of closed menus followed, and none that signs out, downloads or needs a form', async () => {
    const add = (href) =>
      `document.body.insertAdjacentHTML('beforeend', '<a href=${href}>More</a>'); return false`;
    const nav = `<nav hidden><a href="/hidden">Hidden</a></nav>
      <button aria-expanded="false" onclick="${add('/opened')}">Menu</button>
      <form action="/sent"><button aria-expanded="false" onclick="${add('/submitted')}">Send</button></form>
      <a href="/logout">Bye</a><a href="/session/end">Sign out</a><a href="/export" download>Export</a>
      <a href="/terms.pdf">Terms</a><a href="/private/a">Private</a><a href="https://other.test/x">Other</a>`;
    const report = await audit(app({ home: 0 }, nav), { spa: true, discovery: { exclude: '/private/**' } });
    expect(pathsOf(report)).toEqual(['/', '/hidden', '/opened']);
  });

  it('is searched where a host rule makes the fallback, but not with "links": false', async () => {
    const files = { ...app({ home: 0 }), _redirects: '/* /index.html 200' };
    expect(pathsOf(await audit(files))).toEqual(['/', '/home']);
    expect(pathsOf(await audit(files, { discovery: { links: false } }))).toEqual(['/']);
  });

  it('stops endless links at the limit, says so, and does not search the same build again', async () => {
    const path = folder(
      app({ home: 0 }, '<a href="/day/${Number(location.pathname.slice(5)) + 1}">Next</a>'),
    );
    const { run } = project({ source: { path }, spa: true, discovery: { maxPages: 1 } });
    const first = await run();
    expect([first.discovery.found, first.discovery.links.stoppedBy]).toEqual([5, 'pages']);
    expect(warning(first, 'links-limit')).toContain('"discovery.maxPages"');
    expect(await run()).toMatchObject({ loads: 0, discovery: { found: 5 } });
  });
});
