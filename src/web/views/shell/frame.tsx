import type { ComponentChildren, VNode } from 'preact';
import { useContext, useEffect } from 'preact/hooks';
import { CommitUrlPrefix, Status } from '../../../publish/components/basics.js';
import type { ActiveRun } from '../../../server/replies.js';
import { ConnectionContext, NO_ANSWER, signOut } from '../../connection.js';

/** The page layout: breadcrumbs, then the view or an error. */
export function Frame({
  trail,
  error,
  commitUrlPrefix = null,
  tools,
  children,
}: {
  trail: [label: string, href?: string][];
  error?: string | undefined;
  commitUrlPrefix?: string | null;
  /** Links beside the breadcrumbs. */
  tools?: ComponentChildren;
  children?: ComponentChildren;
}): VNode {
  const { state, hasToken, canWrite } = useContext(ConnectionContext);
  const title = [...trail.map(([label]) => label).reverse(), 'vitalsd'].join(' · ');
  useEffect(() => void (document.title = title), [title]);
  return (
    <CommitUrlPrefix.Provider value={commitUrlPrefix}>
      <header class="top">
        <nav aria-label="Breadcrumb">
          <ol>
            <li>
              <a href="/" class="brand">
                vitalsd
              </a>
            </li>
            {trail.map(([label, href]) => (
              <li>{href ? <a href={href}>{label}</a> : <span aria-current="page">{label}</span>}</li>
            ))}
          </ol>
        </nav>
        {tools}
        {hasToken && state !== 'locked' && (
          <button class="sign-out" onClick={() => void signOut().catch(() => undefined)}>
            Sign out{!canWrite && ' (read only)'}
          </button>
        )}
      </header>
      <Trouble />
      <main tabIndex={-1}>
        {error ? (
          <div class="banner fair">
            <h1>{error}</h1>
          </div>
        ) : (
          children
        )}
      </main>
    </CommitUrlPrefix.Provider>
  );
}

const FAULTS: Partial<Record<string, string>> = {
  'browser-down': "The daemon's browser does not start, so no page is measured. Its log has the reason.",
  'disk-full': "The daemon's disk is full, so no run is stored.",
  'database-lost': "The daemon's database was deleted or cut short. Restore a backup, and restart it.",
  'redis-down': 'The dispatcher cannot write to Redis, so runs wait.',
};

function Trouble(): VNode | null {
  const { state, health } = useContext(ConnectionContext);
  const text = state === 'away' ? `${NO_ANSWER} What is shown may be out of date.` : FAULTS[health];
  return text ? (
    <p class="trouble" role="alert">
      {text}
    </p>
  ) : null;
}

const STAGES = {
  source: 'Fetching',
  install: 'Installing',
  build: 'Building',
  snapshot: 'Storing the output',
  audit: 'Measuring',
};

export function Activity({ run: { state, progress } }: { run: ActiveRun }): VNode {
  const { stage, done, total, label } = progress ?? {};
  if (useContext(ConnectionContext).state === 'away')
    return <div class="activity">How far it has come is not known.</div>;
  return (
    <div class="activity">
      <Status of={state === 'running' ? 'running' : 'queued'} />{' '}
      {[stage && STAGES[stage], label].filter(Boolean).join(' · ')}
      {total !== undefined && <progress aria-label="Pages done" max={total} value={done} />}
    </div>
  );
}

export function ActiveRuns({ runs }: { runs: readonly ActiveRun[] }): VNode {
  return (
    <>
      {runs.map((run) => (
        <a class="plain-link" href={`/runs/${run.id}`}>
          <Activity run={run} />
        </a>
      ))}
    </>
  );
}
