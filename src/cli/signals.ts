import { constants } from 'node:os';

export class Interrupted extends Error {
  readonly exitCode: number;

  constructor(signal: NodeJS.Signals) {
    super(`Interrupted by ${signal}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

// Under `npm start`, one Ctrl-C arrives twice: from the terminal and from npm.
const DUPLICATE_SIGNAL_MS = 500;
const PARENT_POLL_MS = 200;

/** Aborts on the first of these signals, to allow cleanup. A second signal exits immediately. */
export function abortOn(...names: NodeJS.Signals[]): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const name of names) {
    process.on(name, () => {
      const reason = new Interrupted(name);
      if (performance.now() - firstAt > DUPLICATE_SIGNAL_MS) process.exit(reason.exitCode);
      firstAt = Math.min(firstAt, performance.now());
      controller.abort(reason);
    });
  }
  return controller.signal;
}

/** npm passes a signal on only to the shell that it started. Some shells then end without passing it on to us. */
export function stopWithNpm(): void {
  if (process.env.npm_lifecycle_event !== 'start' || process.env.npm_package_name !== 'vitalsd') return;
  const parent = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    process.emit('SIGTERM');
  }, PARENT_POLL_MS).unref();
}
