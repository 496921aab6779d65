import pTimeout from 'p-timeout';

/** Waits for work that cannot be cancelled itself, but no longer than the signal allows. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return pTimeout(work, { milliseconds: Infinity, signal });
}

/** Waits for work, and throws `timeoutError()` once it has taken `ms`. */
export function withDeadline<T>(work: Promise<T>, ms: number, timeoutError: () => Error): Promise<T> {
  return pTimeout(work, { milliseconds: Math.max(1, ms), fallback: () => Promise.reject(timeoutError()) });
}

/**
 * Runs `work` with a controller that also aborts when `parent` does.
 * `AbortSignal.any` would do, but on Node 20 a long-lived parent keeps every child alive.
 */
export async function withChildSignal<T>(
  parent: AbortSignal,
  work: (child: AbortController) => Promise<T>,
): Promise<T> {
  parent.throwIfAborted();
  const child = new AbortController();
  const forwardAbort = (): void => child.abort(parent.reason);
  parent.addEventListener('abort', forwardAbort, { once: true });
  try {
    return await work(child);
  } finally {
    parent.removeEventListener('abort', forwardAbort);
  }
}

/** Runs `work` with a signal that aborts when `parent` does, or with `timeoutError()` once it has taken `ms`. */
export function withTimeLimit<T>(
  parent: AbortSignal,
  ms: number,
  timeoutError: () => Error,
  work: (child: AbortController) => Promise<T>,
): Promise<T> {
  return withChildSignal(parent, (child) => {
    const timer = setTimeout(() => child.abort(timeoutError()), ms);
    return work(child).finally(() => clearTimeout(timer));
  });
}

/** For optional work: null if it fails, or takes longer than `ms`. */
export function attempt<T>(work: Promise<T>, ms: number): Promise<T | null> {
  return withDeadline(work, ms, () => new Error('no answer')).catch(() => null);
}
