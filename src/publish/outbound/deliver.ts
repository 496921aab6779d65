import type { Config } from '../../config/load.js';
import { serverUrl } from '../../config/server-url.js';
import { standingVerdict } from '../../model/report.js';
import { headline } from '../../model/text/headline.js';
import type { Message } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import { renderMarkdown } from '../formats/markdown.js';
import { receiversOf } from './announce.js';
import { sendComment, sendStatus } from './git-host.js';
import { call, Undelivered } from './http.js';
import { notification } from './notify.js';

/** Renders a message from its run's current report, and sends it. Throws Undelivered if it is not accepted. */
export async function deliver(
  { store, config }: { store: Store; config: Config },
  message: Message,
  signal: AbortSignal,
): Promise<void> {
  const { channel, runId, kind, createdAt } = message;
  const link = `${serverUrl(config.server)}/runs/${runId}`;
  const report = store.runs.report(runId);
  const receiver = receiversOf(config).get(channel);
  if (receiver && report && (kind === 'broke' || kind === 'recovered')) {
    return void (await call(
      notification(receiver, { id: `${createdAt}-${message.id}`, event: kind, report, link }),
      signal,
    ));
  }
  const site = config.sites.find(({ name }) => channel === `git ${name}`);
  if (!site?.gitHost || message.commit === null) throw new Undelivered('it is no longer in the config', null);
  const subject = { site: site.name, commit: message.commit, link };
  if (!report)
    return sendStatus(
      site.gitHost,
      { ...subject, state: 'pending', description: 'Building and measuring' },
      signal,
    );
  if (kind === 'comment') return sendComment(site.gitHost, subject, renderMarkdown(report, link), signal);
  const description = `${report.accepted ? 'Accepted: ' : ''}${headline(report)}`;
  return sendStatus(site.gitHost, { ...subject, state: standingVerdict(report), description }, signal);
}
