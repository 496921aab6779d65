import { readActionsJob } from './actions.js';
import { readGitLabJob } from './gitlab.js';
import type { CiJob } from './job.js';

/** null outside the CI services that vitalsd knows. */
export function detectCiJob(env: NodeJS.ProcessEnv = process.env): CiJob | null {
  return readActionsJob(env) ?? readGitLabJob(env);
}
