import { traceLoad, type TracedLoad } from '../browser/evidence/trace.js';
import type { Filmstrip, RecordedLoad } from '../model/filmstrip.js';
import { pagesOf, placeOf, type PageReport, type Report } from '../model/report.js';
import type { SiteVersion } from '../model/site-version.js';
import type { Target } from '../pages/target.js';
import { PageHost } from './measure/page-host.js';
import type { RunContext } from './run-context.js';

const MAX_FINDINGS = 3;
/** Most are blank and stored once. A view shows a few, from the first paint on. */
const MAX_FRAMES = 40;
/** A frame is captured a little after its paint. */
const CAPTURE_MS = 100;
const STEPS_MS = [50, 100, 200, 250, 500, 1000, 2000, 5000, 10_000];

/** The worst page of each of the worst findings. */
export function worstPages(report: Report): PageReport[] {
  return report.findings.slice(0, MAX_FINDINGS).flatMap((finding) => {
    const pages = pagesOf(finding, report);
    return pages.find(({ comparison }) => !comparison?.inferredFrom) ?? pages[0] ?? [];
  });
}

/** Loads each version of a page once more, in this process's browser, and stores its frames, trace and HAR. These loads are no samples. */
export async function recordFilmstrip(
  { services, runLog, signal }: RunContext,
  target: Target,
  versions: { base: SiteVersion | null | undefined; candidate: SiteVersion },
): Promise<Filmstrip> {
  const { browser, evidence, secrets } = services;
  const host = new PageHost(services, signal);
  const record = (siteVersion: SiteVersion, done: number): Promise<TracedLoad> => {
    runLog.progress({ stage: 'audit', done, total: 2, label: `recording ${placeOf(target)}` });
    // A trace covers the whole browser.
    return browser.withAllSlots(
      async () => (await host.visit({ target, siteVersion }, 'traced', traceLoad)).result,
    );
  };
  const base = versions.base ? await record(versions.base, 0) : null;
  const candidate = await record(versions.candidate, 1);

  const endMs = Math.max(base?.settledAt ?? 0, candidate.settledAt) + CAPTURE_MS;
  const stepMs = STEPS_MS.find((ms) => ms * MAX_FRAMES >= endMs) ?? Math.ceil(endMs / MAX_FRAMES);
  const times = Array.from({ length: Math.ceil(endMs / stepMs) }, (_, index) => (index + 1) * stepMs);
  const put = async (content: Buffer): Promise<string> => (await evidence.put(content)).hash;
  const putJson = (value: object): Promise<string> =>
    put(Buffer.from(JSON.stringify(secrets.redactAll(value, ['snapshot']))));
  const store = async ({ frames, fcp, lcp, trace, har }: TracedLoad): Promise<RecordedLoad> => {
    const hashes: (string | null)[] = [];
    for (const time of times) {
      const frame = frames.findLast(({ at }) => at <= time);
      hashes.push(frame ? await put(frame.jpeg) : null);
    }
    const frameOf = (paint: number | null): number | undefined => {
      if (paint === null) return undefined;
      const captured = frames.find(({ at }) => at >= paint && at <= paint + CAPTURE_MS)?.at ?? paint;
      return times.findIndex((time) => time >= captured);
    };
    return {
      frames: hashes,
      fcpFrame: frameOf(fcp),
      lcpFrame: frameOf(lcp),
      trace: await putJson(trace),
      har: await putJson(har),
    };
  };
  return { stepMs, base: base && (await store(base)), candidate: await store(candidate) };
}
