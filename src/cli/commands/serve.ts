import { once } from 'node:events';
import { Daemon } from '../../daemon/daemon.js';
import { messageOf } from '../../runtime/errors.js';
import { becomeDispatcher, type Dispatcher } from '../../fleet/dispatcher.js';
import { withStore, type StoreServices } from '../../pipeline/services.js';
import { startServer } from '../../server/server.js';
import type { Flags } from '../flags.js';
import type { Invocation } from '../invocation.js';
import { renderReport } from '../render.js';
import { wholeConfigFrom } from '../settings.js';
import { abortOn, stopWithNpm } from '../signals.js';
import { withOutputs } from '../terminal.js';

export default async function serve(invocation: Invocation): Promise<number> {
  const config = wholeConfigFrom(invocation.flags);
  const signal = abortOn('SIGINT', 'SIGTERM');
  stopWithNpm();
  await withOutputs(invocation, (outputs) =>
    withStore(config, outputs, async (services) => {
      const dispatcher = await becomeDispatcher(services);
      await serveUntil(signal, services, dispatcher, invocation.flags).finally(() =>
        dispatcher?.taskBoard.close(),
      );
    }),
  );
  return 0;
}

async function serveUntil(
  signal: AbortSignal,
  services: StoreServices,
  dispatcher: Dispatcher | null,
  flags: Flags,
): Promise<void> {
  const { log } = services;
  const daemon = new Daemon(services);
  process.on('SIGHUP', () => void reload(daemon, flags));
  if (process.stdout.isTTY) printReports(services);
  try {
    const server = await startServer(daemon, dispatcher);
    try {
      dispatcher?.announce(server.url);
      log.info({ url: server.url }, `Listening on ${server.url}`);
      log.info(`Metrics: ${server.url}/metrics`);
      for (const { name, source, triggers } of services.config.sites) {
        const watching = source.kind === 'folder' && triggers.watch ? `Watching ${source.path}. ` : '';
        log.info({ site: name }, `${watching}Results: ${server.url}/sites/${name}`);
      }
      await daemon.start();
      if (!signal.aborted) await once(signal, 'abort');
      log.info('Shutting down');
    } finally {
      await server.close();
    }
  } finally {
    await daemon.stop();
  }
}

async function reload(daemon: Daemon, flags: Flags): Promise<void> {
  const { log, config } = daemon.services;
  try {
    await daemon.reload(wholeConfigFrom({ ...flags, config: config.file ?? undefined }));
    log.info('Reloaded the config');
  } catch (error) {
    log.error(`Keeping the old config. ${messageOf(error)}`);
  }
}

function printReports({ events, store }: StoreServices): void {
  events.subscribe((event) => {
    const report =
      (event.type === 'finished' || event.type === 'amended') &&
      event.runId !== null &&
      store.runs.report(event.runId);
    if (report) process.stdout.write(`${renderReport(report)}\n`);
  });
}
