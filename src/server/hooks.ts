import { createHmac } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { z } from 'zod';
import type { Site } from '../config/site.js';
import type { Daemon } from '../daemon/daemon.js';
import { isPreviewBranch } from '../pipeline/audit/load-history.js';
import { secretsMatch } from './guard.js';
import { HttpError } from './http-error.js';
import { runId } from './replies.js';
import type { RouteContext, Route } from './route.js';

const MAX_WEBHOOK_BYTES = 10 * 1024 * 1024;
const DELIVERY_HEADERS = ['x-github-delivery', 'x-gitea-delivery', 'idempotency-key', 'x-gitlab-event-uuid'];

const project = z.object({ default_branch: z.string().optional() }).optional();
const pushSchema = z.object({
  ref: z.string().startsWith('refs/heads/'),
  after: z.string().optional(),
  repository: project,
  project,
});

const PUSH_EVENT = /^push( hook)?$/i;
const PULL_REQUEST_EVENT = /^(pull_request|merge request hook)$/i;
/** The branch of a pull request that was opened: on GitHub and Gitea, or on GitLab. */
const openedSchema = z.union([
  z
    .object({
      action: z.enum(['opened', 'reopened']),
      pull_request: z.object({ head: z.object({ ref: z.string() }) }),
    })
    .transform((event) => event.pull_request.head.ref),
  z
    .object({
      object_attributes: z.object({ action: z.enum(['open', 'reopen']), source_branch: z.string() }),
    })
    .transform((event) => event.object_attributes.source_branch),
]);

/** A webhook only triggers a run. The code always comes from the configured source, never from the payload. */
export function webhookRoute(daemon: Daemon): Route {
  const handle = ({ params, request, reply }: RouteContext): unknown => {
    const { headers } = request;
    const site = daemon.site(params.site ?? '');
    const secret = site?.triggers.webhookSecret;
    if (!site || !secret) throw new HttpError(404, 'There is no such site with a "triggers.webhookSecret".');
    const body = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
    if (!hasValidSignature(headers, body, secret))
      throw new HttpError(401, 'The signature does not match "triggers.webhookSecret".');

    const event = String(
      headers['x-github-event'] ?? headers['x-gitea-event'] ?? headers['x-gitlab-event'] ?? 'push',
    );
    const opened = PULL_REQUEST_EVENT.test(event)
      ? openedSchema.safeParse(readPayload(body)).data
      : undefined;
    if (opened !== undefined)
      return {
        ignored: daemon.comment(site, opened)
          ? "It starts no run, and gets the last run's comment."
          : 'Its branch has not been run yet.',
      };
    const push = PUSH_EVENT.test(event) ? readPush(body) : null;
    if (!push) return { ignored: 'It is no push to a branch.' };
    const preview = isMainBranch(site, push) ? undefined : push.branch;
    if (preview !== undefined && !isPreviewBranch(site, preview))
      return { ignored: 'The branch is not audited.' };
    const delivery = DELIVERY_HEADERS.map((name) => headers[name]).find(Boolean);
    if (
      delivery &&
      !daemon.services.store.hookDeliveries.isFirst(site.name, String(delivery).slice(0, 200))
    ) {
      return { ignored: 'It was delivered before.' };
    }
    return reply.code(202).send({ id: daemon.requestRun(site.name, 'webhook', preview) });
  };
  const replies = { 200: z.object({ ignored: z.string() }), 202: runId };
  return {
    method: 'POST',
    path: '/hooks/:site',
    summary: 'A signed push or pull request from GitHub, GitLab or Gitea',
    open: true,
    bodyLimit: MAX_WEBHOOK_BYTES,
    replies,
    handle,
  };
}

/** Gitea signs as GitHub does. GitLab sends the secret itself. */
function hasValidSignature(headers: IncomingHttpHeaders, body: Buffer, secret: string): boolean {
  const signature = headers['x-hub-signature-256'] ?? headers['x-gitea-signature'];
  if (signature === undefined) return secretsMatch(String(headers['x-gitlab-token'] ?? ''), secret);
  return secretsMatch(
    String(signature).replace(/^sha256=/, ''),
    createHmac('sha256', secret).update(body).digest('hex'),
  );
}

interface Push {
  branch: string;
  defaultBranch: string | undefined;
}

function readPayload(body: Buffer): unknown {
  const text = body.toString();
  try {
    // GitHub's default is a form with the JSON in one field.
    return JSON.parse(text.startsWith('payload=') ? (new URLSearchParams(text).get('payload') ?? '') : text);
  } catch {
    throw new HttpError(400, 'The body is not JSON.');
  }
}

function readPush(body: Buffer): Push | null {
  const { data } = pushSchema.safeParse(readPayload(body));
  if (!data || /^0+$/.test(data.after ?? '')) return null;
  return {
    branch: data.ref.slice('refs/heads/'.length),
    defaultBranch: data.project?.default_branch ?? data.repository?.default_branch,
  };
}

/** If neither the config nor the payload names the main branch, prefer an extra run to a missed one. */
function isMainBranch(site: Site, { branch, defaultBranch }: Push): boolean {
  const main = (site.source.kind === 'url' ? null : site.source.branch) ?? defaultBranch;
  return main === undefined ? !isPreviewBranch(site, branch) : branch === main;
}
