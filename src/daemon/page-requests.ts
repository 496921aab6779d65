import { Failure, messageOf } from '../runtime/errors.js';
import { detailOf } from '../model/detail.js';
import { filesOf } from '../model/filmstrip.js';
import { keyOf, pagesAndJourneys, withEachPage, type PageReport } from '../model/report.js';
import { targetAt } from '../pages/target.js';
import { advise, DEFAULT_ADVICE_MS } from '../pipeline/advise/advise.js';
import { analyzeScripts } from '../pipeline/analyze-scripts.js';
import { measuredVersion } from '../pipeline/audit/baseline.js';
import { recordFilmstrip } from '../pipeline/filmstrip.js';
import { RunLog } from '../pipeline/run-log.js';
import type { StoreServices } from '../pipeline/services.js';

export const PAGE_REQUEST_KINDS = ['advice', 'filmstrip', 'scripts'] as const;

export interface PageRequest {
  kind: (typeof PAGE_REQUEST_KINDS)[number];
  site: string;
  runId: number;
  /** Its profile and path. */
  page: string;
}

interface Entry extends PageRequest {
  state: 'queued' | 'running' | 'error';
  /** What it is doing, or why it failed. */
  label: string | null;
}

const MAX_ENTRIES = 100;

/** Extra work on single pages of finished runs, done while the daemon is idle. A restart forgets what still waits. */
export class PageRequests {
  /** While it is, a new request is reached without a restart. */
  isDraining = false;
  readonly #entries = new Map<string, Entry>();

  constructor(private readonly services: StoreServices) {}

  /** Returns whether it is new. */
  add(request: PageRequest): boolean {
    const { kind, runId, site, page } = request;
    const key = `${kind} ${runId} ${page}`;
    if ((this.#entries.get(key)?.state ?? 'error') !== 'error') return false;
    this.#entries.delete(key);
    this.#entries.set(key, { ...request, state: 'queued', label: null });
    for (const oldest of [...this.#entries.keys()].slice(0, -MAX_ENTRIES)) this.#entries.delete(oldest);
    this.services.events.emit({ type: 'amended', runId, site });
    return true;
  }

  of(runId: number, page: string): Pick<Entry, 'kind' | 'state' | 'label'>[] {
    return [...this.#entries.values()]
      .filter((entry) => entry.runId === runId && entry.page === page)
      .map(({ kind, state, label }) => ({ kind, state, label }));
  }

  /** Works through all that wait. One that the signal interrupts starts again next time. */
  async drain(signal: AbortSignal): Promise<void> {
    this.isDraining = true;
    try {
      await this.#drain(signal);
    } finally {
      this.isDraining = false;
    }
  }

  async #drain(signal: AbortSignal): Promise<void> {
    const { workLock, events, secrets } = this.services;
    for (const [key, entry] of this.#entries) {
      if (entry.state === 'error') continue;
      const { runId, site } = entry;
      const unsubscribe = events.subscribe((event) => {
        if (event.type === 'progress' && event.runId === runId)
          Object.assign(entry, { state: 'running', label: event.label ?? null });
      });
      try {
        await workLock.during(site, signal, () => this.#fulfill(entry, signal));
        this.#entries.delete(key);
      } catch (error) {
        Object.assign(
          entry,
          signal.aborted
            ? { state: 'queued', label: null }
            : { state: 'error', label: secrets.redact(messageOf(error)) },
        );
        signal.throwIfAborted();
      } finally {
        unsubscribe();
        events.emit({ type: 'amended', runId, site });
      }
    }
  }

  async #fulfill({ kind, site: name, runId, page: key }: PageRequest, signal: AbortSignal): Promise<void> {
    const services = { ...this.services };
    const { store, config } = services;
    const site = config.sites.find((candidate) => candidate.name === name);
    const page = pagesAndJourneys(store.runs.report(runId) ?? { pages: [] }).find(
      (own) => keyOf(own) === key,
    );
    const target = site && page && targetAt(page, site, config.profiles);
    const record = store.measurements.ofPage(runId, key);
    const { measurement, base } = record ?? {};
    const history = { snapshot: (id: string) => store.snapshots.load(id) };
    const [siteVersion, old] = [measurement, base].map((one) => one && measuredVersion(history, one));
    if (!site || !page || !target || !measurement || !siteVersion)
      throw new Failure(
        'page-gone',
        'This needs a stored build of the page, and its site and profile in the config.',
      );

    const runLog = new RunLog(services, { runId, site: name });
    const context = { services, site, runLog, signal };
    const work: Record<PageRequest['kind'], () => Promise<Partial<PageReport>>> = {
      advice: async () => ({ advice: await advise(context, siteVersion, [target], DEFAULT_ADVICE_MS) }),
      filmstrip: async () => ({
        filmstrip: await recordFilmstrip(context, target, {
          base: old?.snapshot?.id === siteVersion.snapshot?.id ? null : old,
          candidate: siteVersion,
        }),
      }),
      scripts: async () => ({
        scripts: await analyzeScripts(context, target, {
          base: base && old && detailOf(page, record).base ? { measurement: base, siteVersion: old } : null,
          candidate: { measurement, siteVersion },
        }),
      }),
    };
    const added = await work[kind]();
    store.db.transaction(() => {
      store.runs.amend(runId, (report) =>
        withEachPage(report, (own) => (keyOf(own) === key ? { ...own, ...added } : own)),
      );
      if (added.filmstrip && store.runs.get(runId)) store.runs.attach(runId, filesOf(added.filmstrip));
    });
  }
}
