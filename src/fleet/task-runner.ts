import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import type { TokenSource } from '../auth/tokens.js';
import { snapshotOf } from '../build/snapshot.js';
import { Failure, toNotice, type Notice } from '../runtime/errors.js';
import { hashOf } from '../util/hash.js';
import { HOSTING_FOLDER } from '../model/hosting.js';
import type { SiteVersion } from '../model/site-version.js';
import type { Snapshot } from '../model/snapshot.js';
import type { PageVersion } from '../pipeline/measure/lab.js';
import { LoadFailure } from '../pipeline/measure/load-failure.js';
import { Sampler } from '../pipeline/measure/sampler.js';
import { buildSnapshot, planRevision } from '../pipeline/revision/build-snapshot.js';
import { openRepository, resolveRef } from '../pipeline/revision/repository.js';
import { checkOut } from '../pipeline/revision/revision.js';
import { RunLog } from '../pipeline/run-log.js';
import type { Services } from '../pipeline/services.js';
import { DispatcherUnreachable, type DispatcherClient } from './dispatcher-client.js';
import {
  type SiteVersionRef,
  MAX_FILE_BYTES,
  type Manifest,
  type TaskSpec,
  type Outcome,
  type PageRef,
} from './protocol.js';

const CACHED_SNAPSHOTS = 8;

/** Runs tasks with the same stages that a single process uses. Its only state is a cache. */
export class TaskRunner {
  /** The most recently used comes last. */
  readonly #snapshots = new LRUCache<string, Snapshot>({
    max: CACHED_SNAPSHOTS,
    dispose: (_snapshot, _id, reason) => void (reason === 'evict' && this.#evicted++),
  });
  /** Since the last sweep. */
  #evicted = 0;

  constructor(
    private readonly services: Services,
    private readonly client: DispatcherClient,
  ) {}

  /** A failed task is an outcome. Throws if the task is cancelled or the dispatcher is unreachable. */
  async run(task: string, spec: TaskSpec, signal: AbortSignal): Promise<Outcome> {
    const services = { ...this.services, tokens: this.#tokensFor(task) };
    const sampler = new Sampler(services, signal);
    const runLog = spec.kind === 'build' ? new RunLog(services, { runId: null, site: spec.site.name }) : null;
    const outcome: Outcome = { loads: 0 };
    try {
      if (spec.kind === 'build' && runLog) outcome.built = await this.#build(spec, runLog, signal);
      // One after another, so that a snapshot is downloaded once.
      const resolve = pLimit(1);
      const pageOf = (ref: PageRef): Promise<PageVersion> =>
        resolve(async () => ({ ...ref, siteVersion: await this.#siteVersionOf(task, ref.siteVersion) }));
      if (spec.kind === 'probes')
        outcome.probes = await sampler.probes(await Promise.all(spec.pages.map(pageOf)));
      if (spec.kind === 'links')
        outcome.links = await sampler.links(await Promise.all(spec.pages.map(pageOf)));
      if (spec.kind === 'samples')
        outcome.samples = await sampler.samples(await pageOf(spec.page), spec.count, spec.withScreenshot);
      if (spec.kind === 'pair' || spec.kind === 'side-by-side') {
        const pages = { base: await pageOf(spec.pages.base), candidate: await pageOf(spec.pages.candidate) };
        if (spec.kind === 'pair') outcome.pair = await sampler.pair(pages, spec.index);
        else outcome.sideBySide = await sampler.sideBySide([pages]);
      }
    } catch (error) {
      if (signal.aborted || error instanceof DispatcherUnreachable) throw error;
      outcome.failure = {
        ...toNotice(error, 'worker-failed'),
        ...(error instanceof LoadFailure && { evidence: error.evidence }),
      };
      // A file in the cache may have caused the failure.
      if (['host-failed', 'damaged-file', 'baseline-failed'].includes(outcome.failure.code))
        this.#snapshots.clear();
    } finally {
      runLog?.flush();
    }
    const { screenshot, html } = outcome.failure?.evidence ?? {};
    await this.client.upload(
      'evidence',
      services.evidence,
      [
        screenshot,
        html,
        ...[outcome.samples?.[0], outcome.pair?.base, outcome.pair?.candidate].map(
          (sample) => sample?.screenshot?.hash,
        ),
      ].filter((hash) => typeof hash === 'string'),
    );
    await this.#evictCache();
    return {
      ...outcome,
      loads: sampler.loads,
      ...(runLog && {
        runLog: { timings: runLog.timings, buildUsage: runLog.buildUsage, tail: runLog.tail() },
      }),
    };
  }

  async #build(
    { site, commit }: Extract<TaskSpec, { kind: 'build' }>,
    runLog: RunLog,
    signal: AbortSignal,
  ): Promise<Outcome['built']> {
    const { services } = this;
    runLog.info(`Building on ${services.machine}`);
    const repository = await openRepository(services.config.dataDir, site, signal);
    const revision = await checkOut(repository, await resolveRef(repository, commit));
    const context = { services, site, runLog, signal };
    const { snapshot, warnings } = await buildSnapshot(
      context,
      revision,
      await planRevision(context, revision),
    );
    requireTransferable(snapshot);
    this.#snapshots.set(snapshot.id, snapshot);
    await this.client.upload('blobs', services.blobs, hashesOf(snapshot));
    return { manifest: [...snapshot.files], warnings };
  }

  async #siteVersionOf(task: string, { snapshot: id, ...siteVersion }: SiteVersionRef): Promise<SiteVersion> {
    if (id === null) return { ...siteVersion, snapshot: null };
    let snapshot = this.#snapshots.get(id);
    if (!snapshot) {
      const manifest = (await this.client.get<Manifest | null>(`tasks/${task}/snapshots/${id}`)) ?? [];
      snapshot = { ...snapshotOf(manifest), id };
      // A snapshot of format 1 may have been given hosting files since it got its id.
      const original = manifest.filter(([name]) => !name.startsWith(HOSTING_FOLDER));
      if (![manifest, original].some((entries) => snapshotOf(entries).id === id))
        throw new Failure('host-failed', `The list of files of the snapshot ${id} does not match its hash.`);
      requireTransferable(snapshot);
      await this.client.download(this.services.blobs, hashesOf(snapshot));
    }
    this.#snapshots.set(snapshot.id, snapshot);
    return { ...siteVersion, snapshot };
  }

  #tokensFor(task: string): TokenSource {
    return {
      accessToken: async (options, _signal, refused = []) => {
        const reply = await this.client.post<{ accessToken: string } | { failure: Notice }>(
          `tasks/${task}/tokens/${hashOf(options)}`,
          refused,
        );
        if ('failure' in reply) throw new Failure(reply.failure.code, reply.failure.message);
        this.services.secrets.add([reply.accessToken]);
        return reply.accessToken;
      },
    };
  }

  async #evictCache(): Promise<void> {
    const { blobs, evidence, replays } = this.services;
    if (this.#evicted < CACHED_SNAPSHOTS) return;
    this.#evicted = 0;
    await Promise.all([
      blobs.sweep(new Set([...this.#snapshots.values()].flatMap(hashesOf))),
      evidence.sweep(new Set()),
      replays.expire(),
    ]);
  }
}

/** A file is held in memory on its way between a worker and the dispatcher. */
function requireTransferable({ files }: Snapshot): void {
  const [name] = [...files].find(([, { size }]) => size > MAX_FILE_BYTES) ?? [];
  if (name === undefined) return;
  throw new Failure(
    'output-too-large',
    `${name} is larger than the 512 MB that a fleet can pass on. Leave it out of the output, or audit this site without a fleet.`,
  );
}

function hashesOf({ files }: Snapshot): string[] {
  return [...files.values()].map(({ hash }) => hash);
}
