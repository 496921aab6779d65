import { createContext } from 'preact';
import { useContext, useState } from 'preact/hooks';

/** What a reader has chosen in a view, such as a table's order. The UI keeps it for when they come Back. */
export const ViewState = createContext<Map<string, unknown> | null>(null);

/** As `useState`, but the value outlives its component. */
export function useViewState<T>(key: string, initial: T): [T, (value: T) => void] {
  const kept = useContext(ViewState);
  const [, redraw] = useState({});
  const set = (value: T): void => {
    kept?.set(key, value);
    redraw({});
  };
  return [kept?.has(key) ? (kept.get(key) as T) : initial, set];
}
