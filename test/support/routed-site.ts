import { html } from './pages.js';

/** A router that imports `<path>route.js` and shows its text. It leaves a link with `data-reload` to the browser. */
export const router = (onClick = '') => `addEventListener('click', async (event) => {
  const link = event.target.closest('a:not([data-reload])');
  if (!link) return;
  event.preventDefault();
  ${onClick}
  const { show } = await import(link.pathname + 'route.js');
  history.pushState(null, '', link.href);
  show(document.querySelector('main'));
});`;

export const route = (then = '') =>
  `export const show = (main) => { main.innerHTML = '<h1>The guide, as the router shows it</h1>'; ${then} };`;

export const routedPage = (body, head = '') =>
  html(
    `<main>${body}</main><script src="/assets/router.js"></script>`,
    `<link rel="stylesheet" href="/assets/site.css">${head}`,
  );

export const LINKS = '<p><a href="/guide/">Guide</a><p><a href="/plain/" data-reload>Plain</a>';

/** `/guide/` is reached by a route change, and `/plain/` by a full load. */
export const ROUTED_SITE = {
  'index.html': routedPage(LINKS),
  'guide/index.html': routedPage('<h1>The guide</h1>'),
  'guide/route.js': route(),
  'plain/index.html': routedPage('<h1>A plain page</h1>'),
  'assets/router.js': router(),
  'assets/site.css': 'h1 { color: navy }',
};

export const SOFT = { name: 'soft', from: '/', to: '/guide/' };
export const HARD = { name: 'hard', from: '/', to: '/plain/' };
