import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Site } from '../../config/site.js';
import { isHttpUrl } from '../../config/values.js';
import { UsageError } from '../../errors.js';
import { withRig } from '../../pipeline/context.js';
import { auditOnce } from '../../pipeline/one-shot.js';
import type { Invocation } from '../program.js';
import { printReport } from '../render.js';
import { optionalConfigFrom, siteFrom } from '../settings.js';
import { abortOn } from '../signals.js';
import { withOutputs } from '../terminal.js';

export default async function audit(invocation: Invocation): Promise<number> {
  const { flags, args } = invocation;
  const [subject = ''] = args;
  const config = optionalConfigFrom(flags);
  const dir = isHttpUrl(subject) ? null : resolve(subject);
  if (dir !== null && !statSync(dir, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(
      `"${subject}" is not a folder. Name a built site's folder, or an address that starts with https://.`,
    );
  }
  const site = dir === null ? liveSite(siteFrom(config, flags), new URL(subject)) : siteFrom(config, flags);
  const signal = abortOn('SIGINT', 'SIGTERM', 'SIGHUP');
  const report = await withOutputs(invocation, (outputs) =>
    withRig(config, outputs, (rig) => auditOnce(rig, site, dir, signal)),
  );
  return printReport(report, flags);
}

/** With pages, the address is their base; without, it is the one page. */
function liveSite(site: Site, url: URL): Site {
  if (site.pages) return { ...site, url: url.href };
  return { ...site, url: url.origin, pages: [{ path: url.pathname + url.search + url.hash }] };
}
