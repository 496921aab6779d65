import type { Events } from '../pipeline/events.js';
import type { Db } from '../store/database.js';
import type { RouteContext, Route } from './route.js';

const WATCH_MS = 500;
const HEARTBEAT_MS = 25_000;
// Disconnect a slow client instead of buffering without limit. It will reconnect.
const MAX_BUFFERED_BYTES = 4 * 1024 * 1024;

export function eventStreamRoute(events: Events, db: Db): Route {
  const handle = ({ reply }: RouteContext): void => {
    const { raw } = reply.hijack();
    raw.writeHead(200, {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    const send = (text: string): void =>
      void (raw.writableLength > MAX_BUFFERED_BYTES ? raw.destroy() : raw.write(text));

    send('retry: 2000\n\n');
    const heartbeat = setInterval(() => send(':\n\n'), HEARTBEAT_MS);
    const unsubscribe = events.subscribe((event) => send(`data: ${JSON.stringify(event)}\n\n`));
    // A command beside the daemon, such as `vitalsd accept`, sends it no event.
    let version = db.outsideWrites();
    const watching = setInterval(() => {
      if (version !== (version = db.outsideWrites())) send('event: changed\ndata: {}\n\n');
    }, WATCH_MS);
    raw.once('close', () => {
      clearInterval(watching);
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
