import type { VNode } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../runtime/errors.js';
import { ConnectionContext, request } from '../../connection.js';

/** The second click of a double click must not hit a button that the first one brought, either. */
const DOUBLE_CLICK_MS = 600;
let lastClickAt = -Infinity;

/** A button that posts to a route, and says so if that fails. With `question`, it asks first. */
export function Action({
  path,
  question,
  onDone,
  children,
}: {
  path: string;
  question?: string | undefined;
  onDone?: (reply: { id: number }) => void;
  children: string;
}): VNode | null {
  const { state, canWrite } = useContext(ConnectionContext);
  const [problem, setProblem] = useState('');
  const [isPosting, setPosting] = useState(false);
  const [isTooSoon, setTooSoon] = useState(() => performance.now() - lastClickAt < DOUBLE_CLICK_MS);
  useEffect(() => {
    const timer = setTimeout(() => setTooSoon(false), lastClickAt + DOUBLE_CLICK_MS - performance.now());
    return () => clearTimeout(timer);
  }, [isTooSoon]);
  useEffect(() => void (state === 'open' && setProblem('')), [state]);
  const post = (): void => {
    if (question !== undefined && !confirm(question)) return;
    lastClickAt = performance.now();
    setTooSoon(true);
    setPosting(true);
    setProblem('');
    void request<{ id: number }>(path, { method: 'POST' })
      .then(onDone, (error) => setProblem(messageOf(error)))
      .finally(() => setPosting(false));
  };
  if (!canWrite) return null;
  return (
    <div class="action">
      <button disabled={isPosting || isTooSoon} onClick={post}>
        {children}
      </button>
      {problem && <p role="alert">{problem}</p>}
    </div>
  );
}
