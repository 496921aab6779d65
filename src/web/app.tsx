import { render, type VNode } from 'preact';
import { loadLocaleData } from '../publish/components/basics.js';
import { CompareView } from './views/compare/compare.js';
import { Frame } from './views/shell/frame.js';
import { PageView } from './views/runs/page.js';
import { RunView } from './views/runs/run.js';
import { SignInView } from './views/shell/sign-in.js';
import { SiteView } from './views/sites/site.js';
import { SitesView } from './views/sites/sites.js';
import { useEffect, useState } from 'preact/hooks';
import { ViewState } from '../publish/components/view-state.js';
import { ConnectionContext, useConnection } from './connection.js';
import { currentEntry, followLink, restoreScroll } from './navigation.js';

function App(): VNode {
  const [url, setUrl] = useState(new URL(location.href));
  const connection = useConnection();
  const entry = currentEntry();
  useEffect(() => {
    addEventListener('popstate', () => setUrl(new URL(location.href)));
    addEventListener('click', followLink);
  }, []);
  useEffect(() => restoreScroll(entry), [entry]);
  // The next Tab then goes on from the new view, as it would on a new page.
  useEffect(() => document.querySelector('main')?.focus({ preventScroll: true }), [url.pathname]);
  return (
    <ConnectionContext.Provider value={connection}>
      <ViewState.Provider value={entry.values}>
        {connection.state === 'locked' ? <SignInView /> : viewAt(url)}
      </ViewState.Provider>
    </ConnectionContext.Provider>
  );
}

function viewAt({ pathname, searchParams: query }: URL): VNode {
  const [, site] = /^\/sites\/([^/]+)\/?$/.exec(pathname) ?? [];
  const [, run, part] = /^\/runs\/(\d{1,15})(?:\/(page|compare))?\/?$/.exec(pathname) ?? [];
  if (pathname === '/') return <SitesView />;
  if (site !== undefined) return <SiteView key={site} name={site} query={query} />;
  if (run === undefined) return <Frame trail={[]} error="This page was not found." />;
  if (part === 'compare') return <CompareView id={Number(run)} query={query} />;
  if (part === 'page') return <PageView key={`${run} ${query}`} id={Number(run)} query={query} />;
  return <RunView key={run} id={Number(run)} />;
}

render(<App />, document.body);
loadLocaleData();
