import { render, type VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { RunEvent } from '../pipeline/events.js';
import { loadLocaleData } from '../publish/components/basics.js';
import { ConnectionContext, type Connection } from './data.js';
import { followLink } from './navigation.js';
import { CompareView } from './views/compare/compare.js';
import { Frame } from './views/shell/frame.js';
import { PageView } from './views/runs/page.js';
import { RunView } from './views/runs/run.js';
import { SignInView } from './views/shell/sign-in.js';
import { SiteView } from './views/sites/site.js';
import { SitesView } from './views/sites/sites.js';

function App(): VNode {
  const [url, setUrl] = useState(new URL(location.href));
  const [locked, setLocked] = useState(false);
  const connection = useMemo(
    (): Connection => ({ listeners: new Set(), onLocked: () => setLocked(true) }),
    [],
  );
  useEffect(() => {
    addEventListener('popstate', () => setUrl(new URL(location.href)));
    addEventListener('click', followLink);
  }, []);
  useEffect(() => (locked ? undefined : listen(connection)), [locked]);
  useEffect(() => {
    scrollTo(0, 0);
    // The next Tab then goes on from the new view, as it would on a new page.
    document.querySelector('main')?.focus({ preventScroll: true });
  }, [url.pathname, url.pathname.endsWith('/compare') && url.searchParams.get('path')]);
  return (
    <ConnectionContext.Provider value={connection}>
      {locked ? <SignInView onDone={() => setLocked(false)} /> : viewAt(url)}
    </ConnectionContext.Provider>
  );
}

function viewAt({ pathname, searchParams }: URL): VNode {
  const [, kind, name = '', part] = pathname.split('/');
  if (kind === '') return <SitesView />;
  if (kind === 'sites') return <SiteView key={name} name={name} query={searchParams} />;
  if (kind === 'runs' && part === 'compare') return <CompareView id={Number(name)} query={searchParams} />;
  if (kind === 'runs')
    return part === 'page' ? (
      <PageView id={Number(name)} query={searchParams} />
    ) : (
      <RunView key={name} id={Number(name)} />
    );
  return <Frame trail={[]} error="There is no such view." />;
}

/** Only while the tab is shown: a browser allows six connections to a server, for all of its tabs together. */
function listen({ listeners }: Connection): () => void {
  let source: EventSource | undefined;
  const broadcast = (event: RunEvent | null): void => listeners.forEach((listener) => listener(event));
  const connect = (): void => {
    source?.close();
    if (document.hidden) return;
    source = new EventSource('/api/events');
    source.onopen = () => broadcast(null);
    source.onmessage = ({ data }: MessageEvent<string>) => broadcast(JSON.parse(data) as RunEvent);
  };
  connect();
  document.addEventListener('visibilitychange', connect);
  return () => {
    document.removeEventListener('visibilitychange', connect);
    source?.close();
  };
}

render(<App />, document.body);
loadLocaleData();
