import type { Config } from '../../config/load.js';
import { serverUrl } from '../../config/server-url.js';
import { isNotification, type Message } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import { renderMarkdown } from '../formats/markdown.js';
import { apiOf, stateOf, updateComment } from '../git-hosts/git-host.js';
import { receiversOf } from './announce.js';
import { call } from './http.js';
import { notification } from './notify.js';

/** `no-pull-request`: a comment has nowhere to go yet. `no-receiver`: the config no longer has the receiver. */
export type Delivery = 'sent' | 'no-pull-request' | 'no-receiver';

/** Renders a message from its run's current report, and sends it. Throws Undelivered if it is not accepted. */
export async function deliver(
  { store, config }: { store: Store; config: Config },
  message: Message,
  signal: AbortSignal,
): Promise<Delivery> {
  const { channel, runId, kind, commit, createdAt } = message;
  const link = `${serverUrl(config.server)}/runs/${runId}`;
  const report = store.runs.report(runId);
  if (isNotification(kind)) {
    const receiver = receiversOf(config).get(channel);
    if (!receiver || !report) return 'no-receiver';
    await call(
      notification(receiver, { id: `${createdAt}-${message.id}`, event: kind, report, link }),
      signal,
    );
    return 'sent';
  }
  const site = config.sites.find(({ name }) => channel === `git ${name}`);
  if (!site?.gitHost || commit === null) return 'no-receiver';
  const api = apiOf(site.gitHost, signal);
  if (kind !== 'comment' || !report) {
    const ref = store.runs.get(runId)?.branch ?? null;
    await api.sendStatus({ site: site.name, commit, link, ref, ...stateOf(report) });
    return 'sent';
  }
  const pulls = report.pullRequest
    ? [report.pullRequest]
    : (await api.pullRequestsOf(commit)).filter(({ state, head }) => state === 'open' && head === commit);
  for (const { number } of pulls) await updateComment(api, number, site.name, renderMarkdown(report, link));
  return pulls.length > 0 ? 'sent' : 'no-pull-request';
}
