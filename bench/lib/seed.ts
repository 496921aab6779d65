import { join } from 'node:path';
import { loadConfig } from '../../src/config/load.js';
import type { Sample } from '../../src/model/sample.js';
import type { Lab } from '../../src/pipeline/measure/lab.js';
import { runOnce } from '../../src/pipeline/one-shot.js';
import { recordRun } from '../../src/pipeline/record.js';
import { withStore } from '../../src/pipeline/services.js';
import { ALL_LISTED } from '../../src/store/baselines.js';
import { NEVER, quietOutputs } from './workbench.js';

/** A real sample, and the conditions that the built command took it under. */
export interface Seed {
  sample: Sample;
  conditions: string;
}

/**
 * Gives a project its history without the hours of loads: one run whose every page gets a copy of a real
 * sample, and then that run again until there are `runs`.
 */
export function seedHistory(dir: string, { sample, conditions }: Seed, runs: number): Promise<void> {
  const refuse = (): Promise<never> => Promise.reject(new Error('Seeding only takes samples.'));
  const lab: Lab = {
    loads: 0,
    probeCount: 0,
    concurrency: 1,
    probes: (pages) => Promise.resolve(pages.map(() => ({ because: 'it is simulated' }))),
    sideBySide: (pairs) => Promise.resolve(pairs.map(() => ({ because: 'it is seeded' }))),
    links: (pages) => Promise.resolve(pages.map(() => ({ all: [], tappable: [] }))),
    browserVersion: () => Promise.resolve(sample.takenOn.browser),
    samples: ({ target: { path } }, count) =>
      Promise.resolve(Array.from({ length: count }, () => ({ ...sample, asked: [path, '/site.css'] }))),
    pair: refuse,
  };
  return withStore(loadConfig(join(dir, 'config.json')), quietOutputs(), async (services) => {
    const { store, config } = services;
    for (const site of config.sites) {
      const { report, records } = await runOnce(
        { ...services, remote: () => ({ lab, build: refuse }) },
        { site },
        NEVER,
      );
      const snapshot = store.snapshots.load(report.snapshot?.id ?? '') ?? null;
      store.db.transaction(() => {
        for (let count = 1; count < runs; count++) {
          const id = store.runs.create(site.name, 'cli');
          recordRun(
            services,
            { runId: id, site },
            { report: { ...report, id }, snapshot, records, unlisted: ALL_LISTED },
          );
        }
      });
    }
    // The source has another model version than its build, which would so load every page again.
    store.db.run("UPDATE measurements SET data = json_set(data, '$.conditions', ?)", conditions);
  });
}
