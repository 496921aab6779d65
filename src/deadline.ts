/** Waits for work that cannot be cancelled itself, but no longer than the signal allows. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Waits for work, and throws `late()` once it has taken `ms`. */
export async function withDeadline<T>(work: Promise<T>, ms: number, late: () => Error): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(late()), ms);
  try {
    return await abortable(work, controller.signal);
  } finally {
    clearTimeout(timer);
  }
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
  const follow = (): void => child.abort(parent.reason);
  parent.addEventListener('abort', follow, { once: true });
  try {
    return await work(child);
  } finally {
    parent.removeEventListener('abort', follow);
  }
}

/** Runs `work` with a signal that aborts when `parent` does, or with `late()` once it has taken `ms`. */
export function withTimeLimit<T>(
  parent: AbortSignal,
  ms: number,
  late: () => Error,
  work: (child: AbortController) => Promise<T>,
): Promise<T> {
  return withChildSignal(parent, (child) => {
    const timer = setTimeout(() => child.abort(late()), ms);
    return work(child).finally(() => clearTimeout(timer));
  });
}

/** For work that we can do without: null if it fails, or takes longer than `ms`. */
export function attempt<T>(work: Promise<T>, ms: number): Promise<T | null> {
  return withDeadline(work, ms, () => new Error('no answer')).catch(() => null);
}
