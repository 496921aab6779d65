import { coverLoad } from '../browser/evidence/coverage.js';
import { scriptParts, scriptsOf, type ScriptFile } from '../judge/script-parts.js';
import type { Measurement } from '../model/measurement.js';
import type { Resource } from '../model/sample.js';
import type { ScriptPart } from '../model/script-parts.js';
import { displayUrl } from '../model/site-url.js';
import type { SiteVersion } from '../model/site-version.js';
import { unusedShareOf } from '../pages/unused-code.js';
import type { Target } from '../pages/target.js';
import { SourceMaps } from './name-modules.js';
import { PageHost } from './measure/page-host.js';
import type { RunContext } from './run-context.js';

interface MeasuredVersion {
  measurement: Measurement;
  siteVersion: SiteVersion;
}

/**
 * Splits a measured page's scripts by package, and loads the page once more to see which code runs.
 * Reading source maps blocks this process, which serves every load, so nothing may be timed meanwhile.
 */
export async function analyzeScripts(
  context: RunContext,
  target: Target,
  { base, candidate }: { base: MeasuredVersion | null; candidate: MeasuredVersion },
): Promise<ScriptPart[]> {
  const { services, runLog, signal } = context;
  const { siteVersion } = candidate;
  runLog.progress({ stage: 'audit', done: 0, total: 1, label: `loading ${target.path}` });
  const { result } = await new PageHost(services, signal).visit({ target, siteVersion }, 'traced', coverLoad);
  const coverage = result.map((script) => ({
    ...script,
    url: services.secrets.redact(displayUrl(siteVersion.url, script.url.replace(/#.*/, ''))),
  }));

  const maps = new SourceMaps(context);
  const describe = async (side: MeasuredVersion, resource: Resource): Promise<ScriptFile> => {
    const runs = side === candidate ? coverage.filter(({ url }) => url === resource.url) : [];
    // A preloaded script without coverage was never run. Any other may have run in a worker, where we do not see it.
    const isKnown = runs.length > 0 || (side === candidate && resource.hint === 'preload');
    const ran = isKnown ? runs.flatMap((run) => run.ran) : null;
    return {
      resource,
      modules: await (await maps.of(side, resource))?.modules(ran),
      unusedShare: ran && unusedShareOf(runs[0]?.length ?? 1, ran)(),
    };
  };
  const filesOf = async (side: MeasuredVersion): Promise<ScriptFile[]> => {
    const files: ScriptFile[] = [];
    for (const resource of scriptsOf(side.measurement.samples[0]?.resources ?? [])) {
      signal.throwIfAborted();
      files.push(await describe(side, resource));
    }
    return files;
  };
  return services.secrets.redactAll(scriptParts(await filesOf(candidate), base && (await filesOf(base))));
}
