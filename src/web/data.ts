import { useEffect, useRef, useState } from 'preact/hooks';
import type { RunEvent } from '../pipeline/events.js';
import { messageOf } from '../runtime/errors.js';
import { isRefusal, listeners, request } from './connection.js';

const REFRESH_MS = 300;

function isMilestone({ type }: RunEvent): boolean {
  return type === 'finished' || type === 'amended';
}

/** A route's response, fetched again after each relevant event. A null path fetches nothing. */
export function useApi<T>(
  path: string | null,
  isRelevant: (event: RunEvent) => boolean = isMilestone,
  everyMs?: number,
): { data?: T; error?: string } {
  const [state, setState] = useState<{ path?: string; data?: T; error?: string }>({});
  useEffect(() => {
    if (path === null) return undefined;
    let [wanted, busy, ended] = [false, false, false];
    // One request at a time, so that an older answer never replaces a newer one.
    const refresh = async (): Promise<void> => {
      wanted = true;
      if (busy) return;
      for (busy = true; wanted && !ended; await new Promise((resolve) => setTimeout(resolve, REFRESH_MS))) {
        wanted = false;
        try {
          const data = await request<T>(path);
          if (!ended) setState({ path, data });
        } catch (error) {
          // What is shown stays while the daemon is away, and a notice says so.
          if (!ended && isRefusal(error)) setState({ path, error: messageOf(error) });
        }
      }
      busy = false;
    };
    const listener = (event: RunEvent | null): void =>
      void ((event === null || isRelevant(event)) && refresh());
    listeners.add(listener);
    const timer = everyMs === undefined ? undefined : setInterval(() => listener(null), everyMs);
    void refresh();
    return () => {
      ended = true;
      clearInterval(timer);
      listeners.delete(listener);
    };
  }, [path]);
  return state.path === path ? state : {};
}

/** The last value that was there, so that a view stays in place while it fetches another. */
export function useLatest<T>(value: T | undefined): T | undefined {
  const latest = useRef(value);
  return (latest.current = value ?? latest.current);
}
