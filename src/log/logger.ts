import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';
import { prettyFactory } from 'pino-pretty';
import { printable } from '../util/text.js';
import type { Secrets } from './secrets.js';

export type { Logger };

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

const MAX_BUFFERED_BYTES = 4 * 1024 * 1024;

export interface LoggerOptions {
  level: (typeof LOG_LEVELS)[number];
  secrets: Secrets;
  /** Receives pretty-printed lines. Without it, JSON lines go to stderr. */
  terminal?: (text: string) => void;
}

export function createLogger({ level, secrets, terminal }: LoggerOptions): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      // Only strings are redacted, or a secret that is a number or a field's name would break the JSON.
      hooks: {
        streamWrite: (line) => `${JSON.stringify(secrets.redactAll(JSON.parse(line), ['level', 'time']))}\n`,
      },
    },
    terminal ? prettyStream(terminal) : stderrStream(),
  );
}

function stderrStream(): DestinationStream {
  // Synchronous, so a build that prints faster than the log drains is slowed down, not buffered.
  const stream = destination({ fd: 2, sync: true, maxLength: MAX_BUFFERED_BYTES });
  // A log file on a full disk must not crash the daemon.
  return stream.on('error', () => undefined);
}

function prettyStream(write: (text: string) => void): DestinationStream {
  const format = prettyFactory({
    hideObject: true,
    translateTime: 'SYS:HH:MM:ss',
    messageFormat: ({ site, stream, msg }) =>
      `${typeof site === 'string' ? `${site} ` : ''}${stream ? '│ ' : ''}${printable(String(msg))}`,
  });
  return { write: (line) => write(format(line)) };
}
