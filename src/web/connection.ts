// Whether the daemon answers, and what it lets this browser do.
import { createContext } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { RunEvent } from '../pipeline/events.js';
import type { Session } from '../server/replies.js';

export interface Connection extends Session {
  /** `locked`: the daemon wants a token. */
  state: 'open' | 'away' | 'locked';
  /** The `status` of /readyz. */
  health: string;
}

export const NO_ANSWER = 'The daemon does not answer.';
const RETRY_MS = 2000;
const HEALTH_MS = 15_000;

let current: Connection = { state: 'open', health: 'ready', hasToken: false, canWrite: true };
let onChange: (connection: Connection) => void = () => undefined;

export const ConnectionContext = createContext(current);

/** They also get null, when events may have been missed. */
export const listeners = new Set<(event: RunEvent | null) => void>();

function update(changes: Partial<Connection>): void {
  const next = { ...current, ...changes };
  if (JSON.stringify(next) !== JSON.stringify(current)) onChange((current = next));
}

export class ApiError extends Error {
  constructor(
    /** null: there was no answer. */
    readonly status: number | null,
    message: string,
  ) {
    super(message);
  }
}

/** The daemon answered, and objects to the request itself. */
export function isRefusal(error: unknown): boolean {
  return !(error instanceof ApiError) || (error.status !== null && error.status !== 401);
}

export async function request<T>(path: string, init?: RequestInit): Promise<T> {
  const response = await fetch(path, init).catch(() => null);
  const isJson = response?.headers.get('content-type')?.includes('json');
  const body: unknown = await (isJson ? response?.json() : response?.text())?.catch(() => undefined);
  // A proxy answers these in the daemon's place.
  if (!response || body === undefined || response.status >= 502) {
    if (current.state === 'open') update({ state: 'away' });
    throw new ApiError(null, NO_ANSWER);
  }
  if (response.status === 401) update({ state: 'locked' });
  if (!response.ok)
    throw new ApiError(response.status, (body as { error?: string }).error ?? response.statusText);
  return body as T;
}

export async function signIn(token: string): Promise<void> {
  await request('/api/session', { method: 'POST', headers: { authorization: `Bearer ${token}` } });
  update({ state: 'open' });
}

export async function signOut(): Promise<void> {
  await request('/api/session', { method: 'DELETE' });
  update({ state: 'locked' });
}

/** Keeps the connection up. The app calls it once. */
export function useConnection(): Connection {
  const [connection, setConnection] = useState(current);
  onChange = setConnection;
  const isLocked = connection.state === 'locked';
  useEffect(() => (isLocked ? undefined : listen()), [isLocked]);
  return connection;
}

/** Only while the tab is shown: a browser allows six connections to a server, for all of its tabs together. */
function listen(): () => void {
  let source: EventSource | undefined;
  const broadcast = (event: RunEvent | null): void => listeners.forEach((listener) => listener(event));
  const readSession = (): void => void request<Session>('/api/session').then(update, () => undefined);
  const connect = (): void => {
    source?.close();
    if (document.hidden) return;
    source = new EventSource('/api/events');
    source.onopen = () => {
      update({ state: 'open' });
      readSession();
      void readHealth();
      broadcast(null);
    };
    source.onmessage = ({ data }: MessageEvent<string>) => broadcast(JSON.parse(data) as RunEvent);
    source.addEventListener('changed', () => broadcast(null));
    // A stream does not say why it failed, so a request finds that out.
    source.onerror = readSession;
  };
  // A browser gives a stream up for good after an answer such as 502.
  const retrying = setInterval(() => {
    if (current.state === 'away' || source?.readyState !== EventSource.OPEN) connect();
  }, RETRY_MS);
  const checking = setInterval(() => void (document.hidden || readHealth()), HEALTH_MS);
  connect();
  document.addEventListener('visibilitychange', connect);
  return () => {
    [retrying, checking].forEach(clearInterval);
    document.removeEventListener('visibilitychange', connect);
    source?.close();
  };
}

async function readHealth(): Promise<void> {
  const reply = (await fetch('/readyz')
    .then((response) => response.json())
    .catch(() => null)) as { status?: string } | null;
  if (reply?.status) update({ health: reply.status });
}
