import { Failure, toNotice } from '../../runtime/errors.js';
import { findFixes } from '../../fixes/find-fixes.js';
import type { Fix } from '../../fixes/fix.js';
import { tagsOf } from '../../fixes/html.js';
import { SiteCopy } from '../../fixes/site-copy.js';
import { canonicalUrl, readServed } from '../../host/snapshot/serve-snapshot.js';
import { canEncodeWebp } from '../../host/snapshot/webp.js';
import { type Advice, FIX_RESULTS, type TriedFix } from '../../model/advice.js';
import { metricNamesIn, metricOf } from '../../model/metrics.js';
import { probeOrNull } from '../../model/probe.js';
import { pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { pathToLoad, type Target } from '../../pages/target.js';
import { listSome } from '../../util/words.js';
import type { Lab } from '../measure/lab.js';
import { Sampler } from '../measure/sampler.js';
import type { RunContext } from '../run-context.js';
import { tryFix, type Trial } from './try-fix.js';

export const DEFAULT_ADVICE_MS = 10 * 60_000;

interface Session extends RunContext {
  lab: Lab;
  siteVersion: SiteVersion;
  deadline: number;
  advice: Advice;
  /** What the time limit left untried. */
  skipped: string[];
  show: (label: string) => void;
}

/** Finds the fixes that apply to each page, and measures them on copies of the snapshot, in this process's browser. */
export function advise(
  context: RunContext,
  siteVersion: SiteVersion,
  targets: readonly Target[],
  maxMs: number,
): Promise<Advice> {
  const { services, runLog, signal } = context;
  const advice: Advice = { version: 1, fixes: [], combined: [], pages: [], warnings: [] };
  const shared = {
    ...context,
    lab: new Sampler(services, signal),
    siteVersion,
    deadline: performance.now() + maxMs,
    advice,
    skipped: [] as string[],
  };
  return runLog.withHeartbeat(async () => {
    for (const [index, target] of targets.entries()) {
      const { path, profile } = target;
      const show: Session['show'] = (label) =>
        runLog.progress({ stage: 'audit', done: index, total: targets.length, label: `${path}: ${label}` });
      if (performance.now() >= shared.deadline) {
        shared.skipped.push(path);
        continue;
      }
      const page = { path, profile: profile.name };
      try {
        if (await advisePage({ ...shared, show }, target)) advice.pages.push({ ...page, error: null });
      } catch (fault) {
        if (signal.aborted || !(fault instanceof Failure) || fault.code === 'browser-failed') throw fault;
        advice.pages.push({ ...page, error: toNotice(fault, 'load-failed') });
      }
    }
    const message = `The time limit left these untried: ${listSome(shared.skipped, 10)}. Raise --max-time, or name pages with --page.`;
    if (shared.skipped.length > 0) advice.warnings.push({ code: 'time-limit', message });
    advice.fixes.sort(bySaving);
    return services.secrets.redactAll(advice, ['kind', 'page', 'path', 'profile', 'result', 'code']);
  });
}

/** false if the page has fixes, and the time limit left all of them untried. */
async function advisePage(session: Session, target: Target): Promise<boolean> {
  const { services, runLog, lab, siteVersion, advice, deadline, skipped, show } = session;
  const { url: site, snapshot } = siteVersion;
  if (!snapshot)
    throw new Failure('no-snapshot', 'Fixes are tried on a copy of a build, and a live site has none.');
  const served = await readServed({ site, snapshot, blobs: services.blobs }, target.settings);
  show('loading');
  const loadWhole = async (): Promise<Trial['originals'][0]> => {
    const [sample] = await lab.samples({ target, siteVersion }, 1, true);
    if (!sample) throw new Failure('load-failed', 'The page gave no sample.');
    return sample;
  };
  const sample = await loadWhole();
  const [url, files] = [canonicalUrl(served, pageUrl(site, pathToLoad(target))), new SiteCopy(served)];
  const queue = await findFixes({
    url,
    profile: target.profile,
    sample,
    files,
    tags: tagsOf((await files.text(url)) ?? '', url),
  });
  if (sample.lcp?.url && !(await canEncodeWebp()) && !advice.warnings.some(({ code }) => code === 'no-sharp'))
    advice.warnings.push({
      code: 'no-sharp',
      message: 'Images were not resized, because the optional package "sharp" is not installed.',
    });
  if (queue.length === 0) return true;

  const [probe] =
    target.settings.steps.length > 0 ? [] : (await lab.probes([{ target, siteVersion }])).map(probeOrNull);
  const trial: Trial = {
    ...session,
    served,
    page: { target, siteVersion, probe },
    originals: [sample, await loadWhole()],
  };
  const attempt = async (fix: Fix, parts: readonly Fix[], done: number): Promise<TriedFix | null> => {
    show(done < queue.length ? `${fix.kind}, fix ${done + 1} of ${queue.length}` : 'its fixes together');
    const resamples = parts.some(({ kind }) => kind === 'resize-lcp-image');
    const tried = performance.now() < deadline ? await tryFix(trial, fix, resamples) : null;
    if (tried) runLog.info(`${target.path}: ${fix.kind}: ${tried.result}`);
    else skipped.push(`${fix.kind} on ${target.path}`);
    return tried;
  };
  const helpful: Fix[] = [];
  let isTried = false;
  for (const [index, fix] of queue.entries()) {
    const tried = await attempt(fix, [fix], index);
    if (!tried) continue;
    isTried = true;
    advice.fixes.push(tried);
    if (tried.result === 'helps') helpful.push(fix);
    if (tried.result === 'breaks') queue.push(...(fix.parts ?? []));
  }
  const together = helpful.length > 1 && (await attempt(combine(helpful), helpful, queue.length));
  if (together) advice.combined.push(together);
  return isTried;
}

function combine(fixes: readonly Fix[]): Fix {
  return {
    kind: 'combined',
    url: null,
    text: `All ${fixes.length} fixes that help, together: ${fixes.map(({ kind }) => kind).join(', ')}.`,
    aims: [...new Set(fixes.flatMap(({ aims }) => aims))],
    requests: fixes.flatMap(({ requests = [] }) => requests),
    async apply(files) {
      for (const fix of fixes) await fix.apply(files);
    },
  };
}

/** Metrics are set against each other by their limits for "good". */
function bySaving(a: TriedFix, b: TriedFix): number {
  const savingOf = ({ metrics }: TriedFix): number =>
    Math.max(
      0,
      ...metricNamesIn(metrics).map(
        (name) => -(metrics[name]?.delta ?? 0) / metricOf(name === 'fcp' ? 'lcp' : name).good,
      ),
    );
  return FIX_RESULTS.indexOf(a.result) - FIX_RESULTS.indexOf(b.result) || savingOf(b) - savingOf(a);
}
