import type { VNode } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import { Status } from '../../../publish/components/basics.js';
import type { PageOfRun } from '../../../server/replies.js';
import { ConnectionContext } from '../../connection.js';
import { Action } from '../shell/action.js';

const LABELS = { advice: 'Try fixes', filmstrip: 'Record a filmstrip', scripts: 'Analyze scripts' };

/** Extra work on a page: its button until it is asked for, then its progress. Its result is brought into view. */
export function PageRequest({
  kind,
  path,
  data: { page, requests },
}: {
  kind: keyof typeof LABELS;
  path: string;
  data: PageOfRun;
}): VNode {
  const { state, label } = requests.find((one) => one.kind === kind) ?? {};
  const isAway = useContext(ConnectionContext).state === 'away';
  const result = JSON.stringify(page[kind]) as string | undefined;
  /** Set while the reader waits. */
  const asked = useRef<{ before: string | undefined; wasAway: boolean } | null>(null);
  const [isLost, setLost] = useState(false);
  if (asked.current) asked.current.wasAway ||= isAway;
  useEffect(() => {
    const { before, wasAway } = asked.current ?? {};
    if (!asked.current || state === 'queued' || state === 'running') return;
    asked.current = null;
    if (state === 'error') return;
    // A restart forgets the requests that wait.
    if (result === undefined || (wasAway && result === before)) setLost(true);
    else document.getElementById(kind)?.scrollIntoView({ block: 'nearest' });
  }, [state, result]);
  const onDone = (): void => {
    asked.current = { before: result, wasAway: false };
    setLost(false);
  };
  // Another analysis would give the same.
  const isOffered = (state ?? 'error') === 'error' && !(kind === 'scripts' && result);
  return (
    <>
      {state && (
        <p role="status">
          <Status of={state} /> {LABELS[kind]}
          {label && `: ${label}`}
        </p>
      )}
      {isLost && <p role="alert">The request was lost, as happens in a restart. Ask again.</p>}
      {isOffered && (
        <Action path={path} onDone={onDone}>
          {LABELS[kind]}
        </Action>
      )}
    </>
  );
}
