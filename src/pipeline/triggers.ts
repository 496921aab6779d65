import { planBuild } from '../config/build-plan.js';
import type { FolderSource, GitSource, Site } from '../config/site.js';
import { hashOf } from '../hash.js';
import type { Logger } from '../log/logger.js';
import { isWithin } from '../paths.js';
import { poll } from '../source/poll.js';
import { FolderWatch } from '../source/watch.js';
import type { Context } from './context.js';

/** All that starts runs for one site, by itself. */
export class SiteTriggers {
  /** Whether the last poll reached the remote; null before the first, and where nothing is polled. */
  reachable: boolean | null = null;
  readonly #log: Logger;
  readonly #stopping = new AbortController();
  #watch: FolderWatch | undefined;
  #polling: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #unsubscribe: (() => void) | undefined;

  constructor(
    private readonly context: Context,
    readonly site: Site,
    private readonly request: (trigger: string) => void,
  ) {
    this.#log = context.log.child({ site: site.name });
  }

  async start(): Promise<void> {
    const { source, triggers } = this.site;
    if (triggers.everyMs !== null) this.#timer = setInterval(() => this.request('timer'), triggers.everyMs);
    if (source.kind === 'folder' && triggers.watch) await this.#startWatching(source);
    if (source.kind === 'git' && triggers.pollMs !== null)
      this.#polling = this.#poll(source, triggers.pollMs);
    // Only a poll can tell whether anything changed while we were not running.
    else this.request('start');
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#stopping.abort();
    this.#unsubscribe?.();
    await Promise.all([this.#watch?.close(), this.#polling]);
  }

  #startWatching({ path }: FolderSource): Promise<void> {
    const { site, context } = this;
    const watch = (this.#watch = new FolderWatch({
      dir: path,
      excluded: () =>
        [context.config.dataDir, ...outputOf(site, path)].filter((folder) => !isWithin(folder, path)),
      debounceMs: site.triggers.debounceMs,
      log: this.#log,
      onChange: () => this.request('watch'),
    }));
    let building = false;
    this.#unsubscribe = context.events.subscribe((event) => {
      if (event.site !== site.name) return;
      if (event.type === 'started') {
        building = true;
        watch.buildStarted();
      } else if (
        building &&
        (event.type === 'finished' || (event.type === 'progress' && event.stage === 'snapshot'))
      ) {
        building = false;
        watch.buildEnded();
      }
    });
    return watch.start();
  }

  #poll(source: GitSource, intervalMs: number): Promise<void> {
    const { runs } = this.context.store;
    let asked: { head: string | undefined; afterRun: number | undefined } | undefined;
    let underWay: { commit?: string | null } | null = null;
    this.#unsubscribe = this.context.events.subscribe((event) => {
      if (event.site !== this.site.name) return;
      if (event.type === 'started') underWay = {};
      if (event.type === 'revision') underWay = { commit: event.commit };
      if (event.type === 'finished') underWay = null;
    });
    return poll({
      source,
      intervalMs,
      signal: this.#stopping.signal,
      onAnswer: ({ main, heads }) => {
        if (this.reachable === false) this.#log.info('The repository answers again');
        this.reachable = true;
        const head = heads.get(main);
        // A run that is still fetching will most likely get this head. If not, the next poll tells.
        if (underWay && (underWay.commit === undefined || underWay.commit === head)) return;
        const last = runs.latest(this.site.name);
        if (last && last.commit === head && last.configHash === hashOf(this.site)) return;
        // Once a head is asked for, it is asked for again only if a run has since failed to fetch it.
        if (asked && asked.head === head && (last?.id === asked.afterRun || last?.commit !== null)) return;
        asked = { head, afterRun: last?.id };
        this.request('poll');
      },
      onProblem: (message) => {
        if (this.reachable !== false) this.#log.error(message);
        this.reachable = false;
      },
    });
  }
}

/** The folder that a site's build writes; none where the files are served as they are. */
function outputOf(site: Site, dir: string): string[] {
  try {
    const { command, output } = planBuild(site.build, dir);
    return command === null ? [] : [output];
  } catch {
    // The run will report what is wrong.
    return [];
  }
}
