/** What the host saw during one load. */
export interface HostLog {
  /** The snapshot paths that were requested, found or not. */
  asked: Set<string>;
  /** For each address that the snapshot answered, the hash of the file. */
  hashes: Map<string, string>;
  /** For each address that one of the snapshot's pages answered: that page's file. */
  pages: Map<string, string>;
  /** For each address of a recorded site: the hash of its content, and how long its server took. */
  recordedReplies: Map<string, { hash: string; serverMs: number }>;
  /** The hosts whose connections were refused. A browser also opens some that no request uses. */
  blockedHosts: Set<string>;
  /** The requests that were refused, each with the third party that it led to; null where a rule blocked it. */
  blockedUrls: Map<string, string | null>;
  /** For each static file of another host, the hash of its content. */
  fetched: Map<string, string>;
  /** The static files of other hosts that could not be fetched, each with the reason. */
  notFetched: Map<string, string>;
  /** The requests that only the hosting service could answer. They count as a third party's. */
  hostServices: Set<string>;
  /** The source images that were served in place of what the hosting service would make of them. */
  estimated: Set<string>;
  /** The requests that failed because a body was too large to hold in memory. */
  tooLarge: Set<string>;
  /** The addresses, without their query, that answered 401 although their origin has credentials. */
  unauthorized: Set<string>;
  /** An image was resized during the load, which the next load will not have to wait for. */
  resized: boolean;
  /** A real server answered. */
  live: boolean;
  /** The load waited for a real network, as the next one will not have to. */
  recorded: boolean;
  /** Internal errors, which invalidate the load. */
  faults: unknown[];
}

export function emptyLog(): HostLog {
  return {
    asked: new Set(),
    hashes: new Map(),
    pages: new Map(),
    recordedReplies: new Map(),
    blockedHosts: new Set(),
    blockedUrls: new Map(),
    hostServices: new Set(),
    estimated: new Set(),
    tooLarge: new Set(),
    unauthorized: new Set(),
    resized: false,
    live: false,
    recorded: false,
    faults: [],
    fetched: new Map(),
    notFetched: new Map(),
  };
}
