import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { detectCiJob } from '../../ci/detect.js';
import type { CiJob } from '../../ci/job.js';
import { missingVariables } from '../../config/environment.js';
import { CONFIG_NAMES, parseConfig, type Config } from '../../config/load.js';
import { readJson } from '../../config/read-json.js';
import { DEFAULT_DATA_DIR } from '../../config/schema/config.js';
import type { FolderSource, Site } from '../../config/site.js';
import { settingsUnusedInCi } from '../../config/unused-settings.js';
import { UsageError, type Notice } from '../../runtime/errors.js';
import { makeTempFolder } from '../../runtime/exit-cleanup.js';
import type { Report } from '../../model/report.js';
import { runCi } from '../../pipeline/ci/run-ci.js';
import { proposeSite } from '../../pipeline/propose-site.js';
import { outboxSenderOf, withStore } from '../../pipeline/services.js';
import { renderWorkflowCommands } from '../../publish/formats/annotations.js';
import { renderMarkdown } from '../../publish/formats/markdown.js';
import { inspectFolder } from '../../source/folder.js';
import { decodeText } from '../../util/text.js';
import type { Flags } from '../flags.js';
import type { Invocation } from '../invocation.js';
import { measure } from '../measure.js';
import { configFrom, optionalConfigFrom, withFlags } from '../settings.js';

export default async function ci(invocation: Invocation): Promise<number> {
  const { flags, secrets } = invocation;
  const job = detectCiJob();
  if (!job && flags.base === undefined && flags.preview === undefined)
    throw new UsageError(
      'This is not a job of GitHub, Gitea or Forgejo Actions, or of GitLab CI. Name the base, as in "--base origin/main".',
    );
  secrets.add(job?.host.token ? [job.host.token] : []);
  const config = await configOf(flags);
  const keepsData =
    existsSync(config.dataDir) ||
    flags.dataDir !== undefined ||
    config.dataDir !== resolve(dirname(config.file ?? 'none'), DEFAULT_DATA_DIR);
  const temp = keepsData ? null : await makeTempFolder();
  const partial = flags.page !== undefined || flags.profile !== undefined;
  return measure(
    invocation,
    { ...config, dataDir: temp?.path ?? config.dataDir },
    withStore,
    async (services, configured, signal) => {
      const source = await checkoutOf(configured, flags, signal);
      const site = { ...configured, source, verdictOnly: !flags.fresh };
      const results = await runCi(
        services,
        { site, job, baseRef: flags.base, ref: flags.ref, preview: flags.preview, partial, keepsData },
        signal,
      );
      // Only a recorded run notifies.
      if (results.report.id !== null) results.report.warnings.push(...skippedReceivers(config));
      await outboxSenderOf(services).flush();
      if (job) writeToJob(job, results.report, flags);
      return results;
    },
  ).finally(() => temp?.remove());
}

async function configOf(flags: Flags): Promise<Config> {
  if (flags.config !== undefined || existsSync(CONFIG_NAMES[0]) || isOurs(CONFIG_NAMES[1]))
    return configFrom(flags, settingsUnusedInCi(flags.site));
  if (flags.preview !== undefined) return optionalConfigFrom(flags);
  const { site, found, imported } = await proposeSite(process.cwd(), flags.url);
  // Each side's generator is detected by itself, since a change may replace it or its package manager.
  const build = imported?.output === undefined ? {} : { ...(!found && site.build), output: imported.output };
  return withFlags(
    parseConfig({ sites: [{ ...site, url: flags.url, build }] }, process.cwd(), 'The detected settings'),
    flags,
  );
}

function skippedReceivers({ file }: Config): Notice[] {
  const written = file === null ? {} : (readJson(file) as { notify?: unknown });
  return [...new Set(missingVariables(written.notify, process.env))].map((name) => ({
    code: 'receiver-skipped',
    message: `The variable ${name} is not set, so the receiver in "notify" that reads it was left out. Set it in the job.`,
  }));
}

/** Many projects have a config.json of their own. */
function isOurs(file: string): boolean {
  return existsSync(file) && /"sites"\s*:/.test(decodeText(readFileSync(file)));
}

/** A config that a daemon shares names the repository by its URL. The job has it checked out. */
async function checkoutOf(
  { name, source }: Site,
  { preview }: Flags,
  signal: AbortSignal,
): Promise<FolderSource> {
  if (source.kind === 'url' && preview !== undefined)
    return { kind: 'folder', path: process.cwd(), branch: null };
  if (source.kind === 'url')
    throw new UsageError(
      `The site "${name}" is a live one, and has no base to build. Use --preview, or "vitalsd run".`,
    );
  if (source.kind === 'folder') return source;
  const { root } = await inspectFolder(process.cwd(), signal);
  return { kind: 'folder', path: join(root, source.dir), branch: source.branch };
}

function writeToJob({ files }: CiJob, report: Report, { json }: Flags): void {
  if (!files) return;
  // The runner reads both streams, and with --json stdout holds the report alone.
  process[json ? 'stderr' : 'stdout'].write(renderWorkflowCommands(report));
  if (files.summary) appendFileSync(files.summary, renderMarkdown(report));
  if (files.outputs) appendFileSync(files.outputs, `verdict=${report.verdict}\n`);
}
