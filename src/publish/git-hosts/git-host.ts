import type { GitHost } from '../../config/schema/publish.js';
import { standingVerdict, type Report } from '../../model/report.js';
import { headline } from '../../model/text/headline.js';
import { shorten } from '../../util/words.js';
import { nullIfRefused, RepositoryClient, type Comment, type GitHostApi, type Status } from './api.js';
import { gitea } from './gitea.js';
import { gitHub } from './github.js';
import { gitLab } from './gitlab.js';

const APIS = { github: gitHub, gitlab: gitLab, gitea };
const LONGEST_COMMENT = 65_536;
/** It follows the marker, where no text of a report can stand. */
const LABELLED = /^<!-- vitalsd:\S+ --><!-- labelled:([0-9a-f]{40,64}) -->/;

export function apiOf(host: GitHost, signal: AbortSignal): GitHostApi {
  return APIS[host.type](new RepositoryClient(host, signal));
}

/** What a commit's status says of a run; without a report, of one that is under way. */
export function stateOf(report: Report | null | undefined): Pick<Status, 'state' | 'description'> {
  if (!report) return { state: 'pending', description: 'Building and measuring' };
  return {
    state: standingVerdict(report),
    description: `${report.accepted ? 'Accepted: ' : ''}${headline(report)}`,
  };
}

/** What it says of a run that ended with no report. */
export function stateWithoutVerdict(isCancelled: boolean): Pick<Status, 'state' | 'description'> {
  return isCancelled
    ? { state: 'cancelled', description: 'The job was cancelled' }
    : { state: 'error', description: 'The job stopped without a verdict. See its log' };
}

/**
 * Puts a text into a site's one comment on a pull request. The comment also records the commit that the accepting
 * label covers, since no host tells at which commit a label was added. null clears that, and undefined keeps it.
 */
export async function updateComment(
  api: GitHostApi,
  pullRequest: number,
  site: string,
  text: string,
  labelled?: string | null,
): Promise<void> {
  // Looked up each time, so that a comment whose answer was lost is not made twice.
  const ours = await ownComment(api, pullRequest, site);
  const commit = labelled === undefined ? labelledIn(ours) : labelled;
  const record = commit === null ? '' : `<!-- labelled:${commit} -->`;
  const body = shorten(`${markerOf(site)}${record}\n${text}`, LONGEST_COMMENT);
  // A comment that has just been deleted, or that may not be edited, gives way to a new one.
  const isUpdated =
    ours && (await api.writeComment(pullRequest, body, ours.id).then(() => true, nullIfRefused));
  if (!isUpdated) await api.writeComment(pullRequest, body);
}

/** The commit that `updateComment` has recorded; null if there is none. */
export async function labelledCommitOf(
  api: GitHostApi,
  pullRequest: number,
  site: string,
): Promise<string | null> {
  return labelledIn(await ownComment(api, pullRequest, site));
}

function labelledIn(comment: Comment | undefined): string | null {
  return LABELLED.exec(comment?.body ?? '')?.[1] ?? null;
}

/** Anyone can write the marker, so the author counts too. */
async function ownComment(api: GitHostApi, pullRequest: number, site: string): Promise<Comment | undefined> {
  const marked = (await api.comments(pullRequest)).filter(({ body }) => body.startsWith(markerOf(site)));
  const login = marked.length > 0 ? await api.ownLogin(pullRequest, site) : null;
  return login === null ? undefined : marked.findLast(({ author }) => author === login);
}

function markerOf(site: string): string {
  return `<!-- vitalsd:${site} -->`;
}
