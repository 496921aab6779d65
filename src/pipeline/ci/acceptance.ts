import { hashOrNull, type JobPullRequest } from '../../ci/job.js';
import { Failure, messageOf, type Notice } from '../../runtime/errors.js';
import type { GitHostApi, PullRequest } from '../../publish/git-hosts/api.js';
import { labelledCommitOf } from '../../publish/git-hosts/git-host.js';
import type { ClonedRepository } from './find-change.js';

const LABEL = 'vitalsd-accept';
const TRAILER = 'Vitalsd-Accept';
/** Any line counts, because a squash merge puts each commit's trailers in the middle of its message. */
const TRAILER_LINE = new RegExp(`^[ \\t]*${TRAILER}:[ \\t]*(?!(?:no|false)\\s*$)(\\S.*)$`, 'im');
/** The git host is asked about only the newest commits of a push. */
const MAX_LOOKUPS = 20;

export const ACCEPT_HINT = `If this is intended, add the label "${LABEL}" to the pull request, or the trailer "${TRAILER}: <reason>" to a commit.`;
export const ACCEPT_AGAIN_HINT = `If this is intended too, remove the label "${LABEL}" and add it again, or add a commit with the trailer "${TRAILER}: <reason>".`;

/** A commit whose build was accepted. */
export interface Accepted {
  commit: string;
  /** A sentence that says by what. */
  how: string;
}

/** Finds the accepted commits of a change, the oldest first. */
export class Acceptance {
  /** What could not be looked up. */
  readonly warnings: Notice[] = [];

  constructor(
    private readonly repository: ClonedRepository,
    private readonly api: GitHostApi | null,
    private readonly site: string,
  ) {}

  /**
   * The commit that a pull request's label covers: its head when a job first saw the label. null without the label,
   * and undefined if that is not known.
   */
  async labelledCommit(pull: JobPullRequest): Promise<string | null | undefined> {
    if (isOurLabel(pull.addedLabel ?? '')) return pull.head;
    if (pull.labels.some(isOurLabel)) {
      const recorded = await this.#ask((api) => labelledCommitOf(api, pull.number, this.site));
      // A label that is in the event of a push was added before that push.
      return recorded ?? pull.previousHead ?? pull.head;
    }
    // A job that is run again gets its old event, which lacks the labels that were added since.
    return this.#ask(async (api) => this.#labelledOnHost(api, await api.pullRequest(pull.number)));
  }

  async ofPullRequest(pull: JobPullRequest, base: string, labelled: string | null): Promise<Accepted[]> {
    const own = (await this.repository.history.has(pull.head)) ? await this.#trailers(base, pull.head) : [];
    // In a merge queue, the checkout may hold only a squash, which has moved the trailer or dropped it.
    const hosted =
      own.length === 0 || pull.merged === pull.head
        ? await this.#ask(async (api) => trailersOnHost(api, await api.pullRequest(pull.number), pull.head))
        : undefined;
    return this.#fetched([...(hosted?.length ? hosted : own), ...byLabel(pull.number, labelled)]);
  }

  /** By a trailer of the commits after `base`, or in a pull request that they belong to. */
  async ofCommits(base: string, head: string, isMain: boolean): Promise<Accepted[]> {
    const own = await this.#trailers(base, head);
    const hosted: Accepted[] = [];
    const superseded = new Set<string>();
    await this.#ask(async (api) => {
      for (const { pull, result } of await this.#pullRequestsIn(api, base, head, isMain)) {
        const trailers = await trailersOnHost(api, pull, result);
        const labelled = await this.#labelledOnHost(api, pull);
        const label = byLabel(pull.number, labelled === pull.head ? result : labelled);
        hosted.unshift(...(await this.#fetched([...trailers, ...label])));
        // A squash repeats the trailer of a commit that may not have been the last.
        if (trailers.length > 0) superseded.add(result);
      }
    });
    return [...hosted, ...own.filter(({ commit }) => !superseded.has(commit))];
  }

  /** The newest first, each with the last commit that it brought. */
  async #pullRequestsIn(
    api: GitHostApi,
    base: string,
    head: string,
    isMain: boolean,
  ): Promise<{ pull: PullRequest; result: string }[]> {
    const commits = (await this.repository.history.between(base, head)).reverse();
    const found = new Map<number, { pull: PullRequest; result: string }>();
    for (const result of commits.slice(0, isMain ? MAX_LOOKUPS : 1))
      for (const pull of await api.pullRequestsOf(result))
        if (pull.state === (isMain ? 'merged' : 'open') && !found.has(pull.number))
          found.set(pull.number, { pull, result });
    return [...found.values()];
  }

  async #labelledOnHost(api: GitHostApi, { labels, number, head }: PullRequest): Promise<string | null> {
    return labels.some(isOurLabel) ? ((await labelledCommitOf(api, number, this.site)) ?? head) : null;
  }

  async #trailers(base: string, head: string): Promise<Accepted[]> {
    const commits = await this.repository.history.messages(base, head);
    return commits.flatMap(({ sha, message }) => byTrailer(sha, message));
  }

  /** A commit that is gone has no build to cover. */
  async #fetched(accepted: readonly Accepted[]): Promise<Accepted[]> {
    const found: Accepted[] = [];
    for (const one of accepted) {
      const commit = await this.repository.clone.fetchCommit(one.commit).catch((error: unknown) => {
        if (error instanceof Failure) return null;
        throw error;
      });
      const message = `The accepted commit ${one.commit.slice(0, 7)} could not be fetched, so it covers nothing. ${ACCEPT_AGAIN_HINT}`;
      if (commit) found.push(one);
      else this.warnings.push({ code: 'accepted-commit-gone', message });
    }
    return found;
  }

  /** undefined if the host cannot be asked. After one fault, it is not asked again. */
  async #ask<T>(question: (api: GitHostApi) => Promise<T>): Promise<T | undefined> {
    if (!this.api || this.warnings.some(({ code }) => code === 'labels-unread')) return undefined;
    return question(this.api).catch((error: unknown) => {
      const message = `The git host could not be asked whether this was accepted (${messageOf(error)}).`;
      this.warnings.push({ code: 'labels-unread', message });
      return undefined;
    });
  }
}

/** The host still has the commits of a pull request that was squashed. `result` stands for the last of them. */
async function trailersOnHost(api: GitHostApi, pull: PullRequest, result: string): Promise<Accepted[]> {
  return (await api.commits(pull.number)).flatMap(({ sha, message }) => {
    const commit = hashOrNull(sha) ?? pull.head;
    return byTrailer(commit === pull.head ? result : commit, message);
  });
}

function isOurLabel(label: string): boolean {
  return label.trim().toLowerCase() === LABEL;
}

function byLabel(pullRequest: number, commit: string | null): Accepted[] {
  return commit === null
    ? []
    : [{ commit, how: `Accepted by the label "${LABEL}" of pull request ${pullRequest}.` }];
}

function byTrailer(commit: string, message: string): Accepted[] {
  const reason = TRAILER_LINE.exec(message)?.[1];
  return reason === undefined ? [] : [{ commit, how: `Accepted by a commit's trailer: ${reason.trim()}` }];
}
