import type { GitHost } from '../config/schema/publish.js';

/** What a CI service says about the job that we run in. All of its text may come from a stranger's pull request. */
export interface CiJob {
  /** Without a token, nothing is sent to it. */
  host: Omit<GitHost, 'token' | 'comment'> & { token: string | null };
  /** How to give the job a token that may write. */
  tokenHint: string;
  branch: string | null;
  defaultBranch: string | null;
  pullRequest: JobPullRequest | null;
  /** For a push: the commit that the branch was at. null for a new branch. */
  before: string | null;
  /** The job's own page. */
  link: string | null;
  /** The same on a Gitea older than 1.26, which addresses a run by its number. */
  oldGiteaLink?: string | null;
  pipeline: JobPipeline | null;
  /** On GitHub and Gitea: where to write the job's summary and the step's outputs. */
  files: { summary: string | null; outputs: string | null } | null;
}

/** The pipeline of a job on GitLab. */
export interface JobPipeline {
  /** For merged results and merge trains, the temporary merge. */
  commit: string;
  /** The paths of the project that it runs in, and of the merge request's. */
  paths: string[];
}

export interface JobPullRequest {
  number: number;
  /** Its own last commit. The job may have checked out a merge of it. */
  head: string;
  /** null where the job's remote is not the repository that has it. */
  targetBranch: string | null;
  /** The target's commit, as the event has it. */
  base: string | null;
  /** A commit that the service made by putting it on top of `base`: as a merge, a squash or a rebase. */
  merged: string | null;
  labels: string[];
  /** The label whose adding started the job. */
  addedLabel: string | null;
  /** Its head before the push that started the job; null if none did, or the service does not tell. */
  previousHead: string | null;
}

/** null for anything but a full hash, and for the zeros that stand for "none". */
export function hashOrNull(value: string | null | undefined): string | null {
  return value && /^(?!0+$)[0-9a-f]{40,64}$/.test(value) ? value : null;
}
