import type { CiJob } from '../../ci/job.js';
import { call } from '../../publish/outbound/http.js';

/** A job's variables do not say which Gitea runs it, so the server is asked. Forgejo answers as in "9.0.0+gitea-1.22.0". */
export async function withWorkingLink(job: CiJob | null, signal: AbortSignal): Promise<CiJob | null> {
  if (!job?.oldGiteaLink || !job.host.token) return job;
  const headers = { authorization: `token ${job.host.token}` };
  const reply = await call({ method: 'GET', url: `${job.host.apiUrl}/version`, headers }, signal).catch(
    () => '',
  );
  const minor = /(?:"|gitea-)1\.(\d+)/.exec(reply)?.[1];
  return Number(minor) < 26 ? { ...job, link: job.oldGiteaLink } : job;
}
