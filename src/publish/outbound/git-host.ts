import type { GitHost } from '../../config/schema/publish.js';
import type { Verdict } from '../../model/report.js';
import { shorten } from '../../words.js';
import { call, Undelivered, type Call } from './http.js';

export interface Status {
  site: string;
  commit: string;
  state: Verdict | 'pending';
  description: string;
  link: string;
}

const GITHUB_STATES = { pending: 'pending', pass: 'success', fail: 'failure', error: 'error' } as const;
const GITLAB_STATES = { pending: 'running', pass: 'success', fail: 'failed', error: 'failed' } as const;
const PAGE_SIZE = 100;

export async function sendStatus(host: GitHost, status: Status, signal: AbortSignal): Promise<void> {
  const { site, commit, state, link } = status;
  // GitHub refuses characters of four bytes here.
  const description = shorten(
    status.description.replace(/[\u{10000}-\u{10FFFF}]/gu, '?'),
    host.type === 'gitlab' ? 255 : 140,
  );
  const named =
    host.type === 'gitlab'
      ? { state: GITLAB_STATES[state], name: `vitalsd/${site}` }
      : { state: GITHUB_STATES[state], context: `vitalsd/${site}` };
  try {
    await call(
      request(host, 'POST', `statuses/${commit}`, { ...named, description, target_url: link }),
      signal,
    );
  } catch (error) {
    // GitLab's answer to a state that the commit has already.
    if (!(error instanceof Undelivered && error.status === 400 && /cannot transition/i.test(error.message)))
      throw error;
  }
}

/** Puts a text into our one comment on each open GitHub pull request whose head is the commit. */
export async function sendComment(
  host: GitHost,
  { site, commit }: Pick<Status, 'site' | 'commit'>,
  text: string,
  signal: AbortSignal,
): Promise<void> {
  const marker = `<!-- vitalsd:${site} -->`;
  const list = async <T>(path: string, page: number): Promise<T[]> =>
    JSON.parse(await call(request(host, 'GET', `${path}?per_page=${PAGE_SIZE}&page=${page}`), signal)) as T[];
  // Looked up each time, so that a comment whose answer was lost is not made twice.
  const findOurs = async (pull: number, page = 1): Promise<{ id: number } | undefined> => {
    const comments = await list<{ id: number; body: string }>(`issues/${pull}/comments`, page);
    const ours = comments.find(({ body }) => body.startsWith(marker));
    return ours ?? (comments.length === PAGE_SIZE ? findOurs(pull, page + 1) : undefined);
  };
  const pulls = await list<{ number: number; state: string; head: { sha: string } }>(
    `commits/${commit}/pulls`,
    1,
  );
  for (const { number } of pulls.filter(({ state, head }) => state === 'open' && head.sha === commit)) {
    const ours = await findOurs(number);
    const body = { body: shorten(`${marker}\n${text}`, 65_536) };
    await call(
      ours
        ? request(host, 'PATCH', `issues/comments/${ours.id}`, body)
        : request(host, 'POST', `issues/${number}/comments`, body),
      signal,
    );
  }
}

function request(
  { type, apiUrl, repository, token }: GitHost,
  method: Call['method'],
  path: string,
  body?: object,
): Call {
  const root = (
    apiUrl ?? (type === 'gitlab' ? 'https://gitlab.com/api/v4' : 'https://api.github.com')
  ).replace(/\/$/, '');
  const project = type === 'gitlab' ? `projects/${encodeURIComponent(repository)}` : `repos/${repository}`;
  const authorization = `${type === 'gitea' ? 'token' : 'Bearer'} ${token}`;
  return {
    method,
    url: `${root}/${project}/${path}`,
    headers: { authorization },
    body: body && JSON.stringify(body),
  };
}
