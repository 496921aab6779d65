import type { Events } from '../pipeline/events.js';
import type { Call, Route } from './route.js';

const HEARTBEAT_MS = 25_000;
// A client that reads too slowly is dropped, and reconnects, before it can fill the memory.
const MOST_UNSENT_BYTES = 4 * 1024 * 1024;

export function eventStreamRoute(events: Events): Route {
  const handle = ({ reply }: Call): void => {
    const { raw } = reply.hijack();
    raw.writeHead(200, {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    const send = (text: string): void =>
      void (raw.writableLength > MOST_UNSENT_BYTES ? raw.destroy() : raw.write(text));

    send('retry: 2000\n\n');
    const heartbeat = setInterval(() => send(':\n\n'), HEARTBEAT_MS);
    const unsubscribe = events.subscribe((event) => send(`data: ${JSON.stringify(event)}\n\n`));
    raw.once('close', () => {
      clearInterval(heartbeat);
      unsubscribe();
    });
  };
  return {
    method: 'GET',
    path: '/api/events',
    summary: "Every run's progress and log, as server-sent events",
    replies: { 200: 'text/event-stream' },
    handle,
  };
}
