import type { GitHost } from '../../config/schema/publish.js';
import type { Verdict } from '../../model/report.js';
import { call, Undelivered, type Call } from '../outbound/http.js';

export interface Status {
  site: string;
  commit: string;
  state: Verdict | 'pending' | 'cancelled';
  description: string;
  link: string | null;
  /** GitLab attaches the status to the newest pipeline of this branch and the commit. */
  ref: string | null;
}

export interface PullRequest {
  number: number;
  state: 'open' | 'merged' | 'closed';
  head: string;
  labels: string[];
}

export interface Comment {
  id: number;
  body: string;
  /** The login of its author; null if that account is gone. */
  author: string | null;
}

/** What vitalsd asks of GitHub, GitLab and Gitea. Each call throws Undelivered if the host refuses it. */
export interface GitHostApi {
  sendStatus(status: Status): Promise<void>;
  /** The pull requests that hold a commit, or that it merged. */
  pullRequestsOf(commit: string): Promise<PullRequest[]>;
  pullRequest(number: number): Promise<PullRequest>;
  commits(pullRequest: number): Promise<{ sha: string; message: string }[]>;
  comments(pullRequest: number): Promise<Comment[]>;
  /** The login of the account that writes a site's comment on a pull request; null if the host does not tell. */
  ownLogin(pullRequest: number, site: string): Promise<string | null>;
  /** With an id, it replaces that comment. */
  writeComment(pullRequest: number, body: string, id?: number): Promise<void>;
}

const MAX_PAGES = 50;

/** JSON requests below the URL of one repository. */
export class RepositoryClient {
  constructor(
    private readonly host: GitHost,
    private readonly signal: AbortSignal,
  ) {}

  async get<T>(path: string): Promise<T> {
    return JSON.parse(await call(this.#request('GET', path), this.signal)) as T;
  }

  /** The token's account; null if the token may not read it. */
  async user<T>(): Promise<T | null> {
    const request = { ...this.#request('GET', ''), url: `${this.#root}/user` };
    const text = await call(request, this.signal).catch(nullIfRefused);
    return text === null ? null : (JSON.parse(text) as T);
  }

  /** GitHub's GraphQL API, which GitHub Enterprise Server has at /api/graphql. */
  async graphql<T>(query: string): Promise<T | null> {
    const url = `${this.#root.replace(/\/v3$/, '')}/graphql`;
    const text = await call(
      { ...this.#request('POST', ''), url, body: JSON.stringify({ query }) },
      this.signal,
    );
    return (JSON.parse(text) as { data?: T | null }).data ?? null;
  }

  /** Every page of a list. */
  async list<T>(path: string): Promise<T[]> {
    const [sizeKey, size] = this.host.type === 'gitea' ? ['limit', 50] : ['per_page', 100];
    const items: T[] = [];
    for (let page = 1; page <= MAX_PAGES && items.length === (page - 1) * size; page++)
      items.push(
        ...(await this.get<T[]>(`${path}${path.includes('?') ? '&' : '?'}${sizeKey}=${size}&page=${page}`)),
      );
    return items;
  }

  async send(method: Call['method'], path: string, body: object): Promise<void> {
    await call({ ...this.#request(method, path), body: JSON.stringify(body) }, this.signal);
  }

  get #root(): string {
    const { type, apiUrl } = this.host;
    return (apiUrl ?? (type === 'gitlab' ? 'https://gitlab.com/api/v4' : 'https://api.github.com')).replace(
      /\/$/,
      '',
    );
  }

  #request(method: Call['method'], path: string): Call {
    const { type, repository, token } = this.host;
    const project = type === 'gitlab' ? `projects/${encodeURIComponent(repository)}` : `repos/${repository}`;
    const authorization = `${type === 'gitea' ? 'token' : 'Bearer'} ${token}`;
    return { method, url: `${this.#root}/${project}/${path}`, headers: { authorization } };
  }
}

/** For `catch`: null if the host forbids a call or does not find its subject. Any other error is thrown again. */
export function nullIfRefused(error: unknown): null {
  if (error instanceof Undelivered && error.isRefusal && [403, 404].includes(error.status ?? 0)) return null;
  throw error;
}

/** The name of a site's commit status. */
export function statusName(site: string): string {
  return `vitalsd/${site}`;
}
