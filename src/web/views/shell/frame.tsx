import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../runtime/errors.js';
import { CommitUrlPrefix, Status } from '../../../publish/components/basics.js';
import type { ActiveRun } from '../../../server/replies.js';
import { request } from '../../data.js';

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
      </header>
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

/** A button that posts to a route, and says so if that is refused. */
export function Action({
  path,
  onDone,
  children,
}: {
  path: string;
  onDone?: (reply: { id: number }) => void;
  children: string;
}): VNode {
  const [problem, setProblem] = useState('');
  const post = (): void =>
    void request<{ id: number }>(path, { method: 'POST' }).then(onDone, (error) =>
      setProblem(messageOf(error)),
    );
  return (
    <div class="action">
      <button onClick={post}>{children}</button>
      {problem && <p role="alert">{problem}</p>}
    </div>
  );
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
