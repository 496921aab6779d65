import type { GitSource, Site } from '../config/site.js';
import type { StoreServices } from '../pipeline/services.js';
import { poll } from '../source/poll.js';
import { HeadTracker } from './head-tracker.js';
import { watchSite } from './watch-trigger.js';

/** The automatic triggers of one site: timer, file watcher and polling. */
export class SiteTriggers {
  /** Whether the last poll reached the remote; null before the first, and where nothing is polled. */
  reachable: boolean | null = null;
  readonly #stops: (() => void | Promise<void>)[] = [];

  constructor(
    private readonly services: StoreServices,
    readonly site: Site,
    private readonly request: (trigger: string, preview?: string) => void,
  ) {}

  async start(): Promise<void> {
    const { source, triggers } = this.site;
    if (triggers.everyMs !== null) {
      const timer = setInterval(() => this.request('timer'), triggers.everyMs);
      this.#stops.push(() => clearInterval(timer));
    }
    if (source.kind === 'folder' && triggers.watch) {
      this.#stops.push(await watchSite(this.services, this.site, source, () => this.request('watch')));
    }
    if (source.kind === 'git' && triggers.pollMs !== null) this.#startPolling(source, triggers.pollMs);
    // Only a poll can tell whether anything changed while we were not running.
    else this.request('start');
  }

  async stop(): Promise<void> {
    for (const stop of this.#stops) await stop();
  }

  #startPolling(source: GitSource, intervalMs: number): void {
    const { store, events } = this.services;
    const log = this.services.log.child({ site: this.site.name });
    const tracker = new HeadTracker(store.runs, this.site);
    const stopping = new AbortController();
    const polling = poll({
      source,
      intervalMs,
      signal: stopping.signal,
      onAnswer: (branches) => {
        if (this.reachable === false) log.info('The repository answers again');
        this.reachable = true;
        for (const preview of tracker.due(branches)) this.request('poll', preview);
      },
      onProblem: (message) => {
        if (this.reachable !== false) log.error(message);
        this.reachable = false;
      },
    });
    this.#stops.push(
      events.subscribe((event) => tracker.follow(event)),
      () => stopping.abort(),
      () => polling,
    );
  }
}
