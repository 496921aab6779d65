// One small app on each of three routers, with a lazy chunk for each route.
import type { Site } from '../commits/site.js';
import type { Files } from '../lib/workbench.js';

export const ROUTES = ['home', 'orders', 'settings'];
/** The list of orders links to so many, which share one route. */
export const ORDERS = 200;

const REACT = { react: '19.3.1', 'react-dom': '19.3.1' };
const TEXT = 'Spades, rakes and hoes for every garden. '.repeat(6);
const NAV = ROUTES.map((name) => `<Link to="${pathOf(name)}">${name}</Link>`).join('');

function pathOf(name: string): string {
  return name === 'home' ? '/' : `/${name}`;
}

/** `h` makes an element in both React and Vue. */
function views(from: string, isHeavy: boolean): Files {
  const view = (name: string, extra: string, head = ''): [string, string] => [
    `src/${name}.js`,
    `${from}\n${head}\nexport default () => h('main', null, [h('h1', null, '${name}'), h('p', null, '${TEXT}'), ${extra}]);`,
  ];
  const links = `...Array.from({ length: ${ORDERS} }, (_, id) => h('a', { href: '/orders/' + id }, id + ' '))`;
  return Object.fromEntries([
    view('home', ''),
    view('orders', links),
    view('order', ''),
    isHeavy
      ? view('settings', 'moment.tz.guess()', `import moment from 'moment-timezone';`)
      : view('settings', `'UTC'`),
  ]);
}

export interface App {
  site: Site;
  files: (isHeavy: boolean) => Files;
}

function app(name: string, packages: Site['packages'], from: string, main: string): App {
  return {
    site: {
      name,
      url: 'https://www.example.com/',
      packages: { vite: '6.4.1', 'moment-timezone': '0.6.0', ...packages },
      command: ['vite', 'build', '--sourcemap'],
      output: 'dist',
      files: () => ({}),
    },
    files: (isHeavy) => ({
      'index.html': `<!doctype html><meta name="viewport" content="width=device-width"><div id="app"></div><script type="module" src="/src/main.jsx"></script>`,
      'src/main.jsx': main,
      ...views(from, isHeavy),
    }),
  };
}

const each = (orderPath: string, route: (path: string, load: string) => string): string =>
  [...ROUTES.map((name) => [pathOf(name), name] as const), [orderPath, 'order'] as const]
    .map(([path, name]) => route(path, `() => import('./${name}.js')`))
    .join(',');
const FROM_REACT = `import { createElement as h } from 'react';`;
const REACT_START = `import React from 'react';\nimport { createRoot } from 'react-dom/client';`;
const REACT_LAYOUT = `const Layout = () => <><nav>${NAV}</nav><Outlet /></>;`;
const REACT_END = `createRoot(document.getElementById('app')).render(<RouterProvider router={router} />);`;

export const APPS = [
  app(
    'react-router',
    { ...REACT, 'react-router': '7.9.4' },
    FROM_REACT,
    `${REACT_START}
import { createBrowserRouter, Link, Outlet, RouterProvider } from 'react-router';
${REACT_LAYOUT}
const lazy = (load) => async () => ({ Component: (await load()).default });
const router = createBrowserRouter([{ Component: Layout, children: [${each('/orders/:id', (path, load) => `{ path: '${path}', lazy: lazy(${load}) }`)}] }]);
${REACT_END}`,
  ),
  app(
    'vue-router',
    { vue: '3.5.22', 'vue-router': '4.6.3' },
    `import { h } from 'vue';`,
    `import { createApp, h } from 'vue';
import { createRouter, createWebHistory, RouterLink, RouterView } from 'vue-router';
const lazy = (load) => async () => ({ render: (await load()).default });
const router = createRouter({ history: createWebHistory(), routes: [${each('/orders/:id', (path, load) => `{ path: '${path}', component: lazy(${load}) }`)}] });
const links = () => ${JSON.stringify(ROUTES.map(pathOf))}.map((to) => h(RouterLink, { to }, () => to));
createApp({ render: () => [h('nav', links()), h(RouterView)] }).use(router).mount('#app');`,
  ),
  app(
    'tanstack-router',
    { ...REACT, '@tanstack/react-router': '1.171.0' },
    FROM_REACT,
    `${REACT_START}
import { createRootRoute, createRoute, createRouter, lazyRouteComponent, Link, Outlet, RouterProvider } from '@tanstack/react-router';
${REACT_LAYOUT}
const root = createRootRoute({ component: Layout });
const routes = [${each('/orders/$id', (path, load) => `createRoute({ getParentRoute: () => root, path: '${path}', component: lazyRouteComponent(${load}) })`)}];
const router = createRouter({ routeTree: root.addChildren(routes) });
${REACT_END}`,
  ),
];
