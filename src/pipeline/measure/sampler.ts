import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { PageFailure } from '../../browser/evidence/evidence.js';
import { load } from '../../browser/load.js';
import { MainThreadWork } from '../../browser/probe/main-thread-work.js';
import { probe, type ProbeRecording } from '../../browser/probe/probe.js';
import type { TaskTrace } from '../../browser/probe/task-trace.js';
import { toProbe } from '../../browser/probe/to-probe.js';
import { toSample } from '../../browser/sample/to-sample.js';
import { MeetingPoint } from '../../browser/side-by-side/meeting-point.js';
import { toSideBySideSample } from '../../browser/side-by-side/to-sample.js';
import { abortable } from '../../runtime/deadline.js';
import { messageOf, type Notice } from '../../runtime/errors.js';
import { forEachLimited } from '../../runtime/for-each-limited.js';
import { withLaterRequests, withPaintsOnly } from '../../judge/probed-samples.js';
import type { NotProbed, Probe } from '../../model/probe.js';
import type { Links, Pair, Sample } from '../../model/sample.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { Services } from '../services.js';
import { loadPair, type Lab, type PagePair, type PageVersion } from './lab.js';
import { asBaselineFailure, LoadFailure } from './load-failure.js';
import { PageHost } from './page-host.js';

// Keys exempt from redaction: code reads them, and they cannot hold a secret.
const NEVER_SECRET = [
  'hash',
  'fetchedHash',
  'type',
  'outcome',
  'hint',
  'navigation',
  'repeat',
  'rel',
  'code',
  'screenshot',
  'html',
  'priority',
  'headers',
];
/** A probe spends about half its time waiting for frames. With two a core, both would often wait at once. */
const PROBES_AT_ONCE = Math.min(availableParallelism() * 3, 8);
/** A real server is asked for no more pages than this at once. */
const LIVE_PAGES_AT_ONCE = 2;
/** A trace is held in memory until its last probe has ended, and the cores idle while that one runs alone. */
const ROUNDS_PER_TRACE = 10;

/** A result that still needs the tasks of its loads. */
type Untraced<T> = (trace: TaskTrace | null) => T | NotProbed;

/** Makes loads in this process's browser, and counts them. */
export class Sampler implements Lab {
  loads = 0;
  probeCount = 0;
  readonly #host: PageHost;

  constructor(
    private readonly services: Services,
    private readonly signal: AbortSignal,
  ) {
    this.#host = new PageHost(services, signal);
  }

  get concurrency(): number {
    return this.services.config.browser.concurrency;
  }

  async browserVersion(): Promise<string> {
    return (await abortable(this.services.browser.info(), this.signal)).version;
  }

  probes(pages: readonly PageVersion[], onEach?: () => void): Promise<(Probe | NotProbed)[]> {
    return this.#traced(pages, { atOnce: PROBES_AT_ONCE, withLayout: false }, (page) =>
      this.#probe(page, ({ probed }) => probed).finally(onEach),
    );
  }

  sideBySide(pairs: readonly PagePair[], onEach?: () => void): Promise<(Pair | NotProbed)[]> {
    // A second pair beside it would double a pair's noise, and save only a fifth of the time.
    return this.#traced(pairs, { atOnce: 1, withLayout: true }, async (pages) => {
      const point = new MeetingPoint(() => this.services.browser.shareOneCore());
      const load = (page: PageVersion): Promise<Untraced<Sample>> =>
        this.#probe(
          page,
          ({ probed, recorded, work }) =>
            this.#redacted(toSideBySideSample(probed, recorded, work, page.siteVersion.url), page),
          () => point.meet(),
        ).finally(() => point.leave());
      const [ofBase, ofCandidate] = await Promise.all([load(pages.base), load(pages.candidate)]);
      onEach?.();
      return (trace) => {
        const base = ofBase(trace);
        const candidate = ofCandidate(trace);
        return 'because' in base ? base : 'because' in candidate ? candidate : { base, candidate };
      };
    });
  }

  links(pages: readonly PageVersion[]): Promise<(Links | Notice)[]> {
    const isLive = pages.some(({ siteVersion }) => !siteVersion.snapshot);
    const render = async (page: PageVersion): Promise<Links | Notice> => {
      try {
        const { result } = await this.#host.visit(page, 'untimed', (tab, request) => {
          this.loads++;
          return load(tab, { ...request, needed: null, withScreenshot: false, withLinks: true });
        });
        return result.links ?? { all: [], tappable: [] };
      } catch (error) {
        if (error instanceof PageFailure)
          return { code: error.code, message: this.services.secrets.redact(error.message) };
        throw error;
      }
    };
    return this.services.browser.withAllSlots(() =>
      pLimit(isLive ? LIVE_PAGES_AT_ONCE : PROBES_AT_ONCE).map(pages, render),
    );
  }

  async samples(page: PageVersion, count: number, withScreenshot: boolean): Promise<Sample[]> {
    const samples: Sample[] = [];
    while (samples.length < count)
      samples.push(await this.sample(page, withScreenshot && samples.length === 0));
    return samples;
  }

  pair(pages: PagePair, index: number): Promise<Pair> {
    return loadPair(index, (side) =>
      side === 'base' ? this.sample(pages.base).catch(asBaselineFailure) : this.sample(pages.candidate),
    );
  }

  /** One timed, cold load. */
  sample(page: PageVersion, withScreenshot = page.withScreenshot ?? false): Promise<Sample> {
    const { browser, evidence } = this.services;
    return browser.withSlot(async () => {
      const { mainContent } = page;
      // A probe does not know when a page's own marks are made, or when content that LCP ignores is shown.
      const needed = page.target.settings.userTimings || mainContent ? null : (page.probe?.needed ?? null);
      const untilLcpSize = needed ? page.untilLcpSize : undefined;
      const { result, facts } = await this.#host
        .visit(page, 'timed', (tab, request) => {
          this.loads++;
          return load(tab, { ...request, needed, untilLcpSize, mainContent, withScreenshot });
        })
        .catch(async (error: unknown) => {
          throw error instanceof PageFailure ? await this.#withStoredEvidence(error) : error;
        });
      const { end, screenshot, main } = result;
      const timed = this.#redacted(toSample(result, facts), page);
      const known = end === 'at-lcp' ? withPaintsOnly(timed) : timed;
      const isCutShort = end === 'early' || end === 'at-lcp';
      const sample = isCutShort && page.probe ? withLaterRequests(known, page.probe) : known;
      if (screenshot)
        sample.screenshot = { hash: (await evidence.put(screenshot)).hash, lcpBox: main.lcpBox };
      return sample;
    });
  }

  /** Makes loads concurrently, under as few traces as memory allows. */
  #traced<From, To>(
    items: readonly From[],
    { atOnce, withLayout }: { atOnce: number; withLayout: boolean },
    record: (item: From) => Promise<Untraced<To>>,
  ): Promise<(To | NotProbed)[]> {
    const { browser } = this.services;
    return browser.withAllSlots(async () => {
      const results: (To | NotProbed)[] = [];
      while (results.length < items.length) {
        const batch = items.slice(results.length, results.length + atOnce * ROUNDS_PER_TRACE);
        const recorded: Untraced<To>[] = [];
        const trace = await browser.withTaskTrace(withLayout, () =>
          forEachLimited([...batch.entries()], atOnce, async ([index, item]) => {
            recorded[index] = await record(item);
          }),
        );
        results.push(...recorded.map((complete) => complete(trace)));
      }
      return results;
    });
  }

  async #probe<T>(
    page: PageVersion,
    resultOf: (made: { probed: Probe; recorded: ProbeRecording; work: MainThreadWork }) => T,
    withOther?: () => Promise<void>,
  ): Promise<Untraced<T>> {
    const { secrets } = this.services;
    try {
      const { result: recorded, facts } = await this.#host.visit(page, 'probe', (tab, request) => {
        this.loads++;
        this.probeCount++;
        return probe(tab, { ...request, queuedUrls: page.probe?.queuedUrls }, withOther);
      });
      return (trace) => {
        const tasks = trace?.(recorded.end);
        if (!tasks) return { because: 'the browser gave no trace of it' };
        const work = new MainThreadWork(recorded, tasks, facts.takenOn.cpuSlowdown);
        const raw = toProbe(recorded, work, facts);
        if (!raw) return { because: 'it paints after seconds of timers' };
        if (raw.sample.live) return { because: 'it uses a live server' };
        const probed = { ...secrets.redactAll(raw, NEVER_SECRET), sample: this.#redacted(raw.sample, page) };
        return resultOf({ probed, recorded, work });
      };
    } catch (error) {
      this.signal.throwIfAborted();
      // The page is timed instead, and that load reports what is wrong. The remedy is left to it.
      return () => ({ because: secrets.redact(messageOf(error)).replace(/\.(\s.*)?$/s, '') });
    }
  }

  /** A path that names a file of the build stays in `asked`, so that a change to that file is seen. */
  #redacted(sample: Sample, { siteVersion: { snapshot } }: PageVersion): Sample {
    const { secrets } = this.services;
    const asked = sample.asked.map((path) =>
      snapshot && fileOfPage(snapshot, path) ? path : secrets.redact(path),
    );
    return { ...secrets.redactAll(sample, NEVER_SECRET), asked };
  }

  async #withStoredEvidence({ code, message, captured }: PageFailure): Promise<LoadFailure> {
    const { evidence, secrets } = this.services;
    const store = async (content: Buffer | null): Promise<string | null> =>
      content && (await evidence.put(content)).hash;
    const html = captured.html === null ? null : Buffer.from(secrets.redact(captured.html));
    const stored = { ...captured, screenshot: await store(captured.screenshot), html: await store(html) };
    return new LoadFailure(code, secrets.redact(message), secrets.redactAll(stored, NEVER_SECRET));
  }
}
