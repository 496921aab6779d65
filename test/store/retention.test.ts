import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sha256 } from '../../src/util/hash.js';
import { applyRetention } from '../../src/store/retention.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { useServices } from '../support/services.js';

needs('browser')('retention', () => {
  const { project } = useServices();

  it('removes runs by count and by age with their blobs, but never the baseline', async () => {
    const path = folder({ 'index.html': html() });
    const { run, store, dataDir, storeServicesFor } = project(
      { source: { path }, pages: ['/'] },
      { retention: { runs: 2 } },
    );
    const isStored = (version) => {
      const hash = sha256(`version ${version}`);
      return existsSync(join(dataDir, 'blobs', hash.slice(0, 2), hash));
    };
    const ids = () => store.runs.list('site', { limit: 10 }).map(({ id }) => id);
    for (const version of [1, 2, 3, 4]) {
      write(path, { 'data.txt': `version ${version}` });
      await run({ pages: version === 1 ? ['/'] : ['/', '/missing'] });
    }
    expect([ids(), [1, 2, 3, 4].map(isStored)]).toEqual([
      [4, 3, 1],
      [true, false, true, true],
    ]);

    await applyRetention(storeServicesFor(), { runs: 2, age: 1000 }, { now: Date.now() + 2000 });
    expect([ids(), [1, 2, 3, 4].map(isStored)]).toEqual([
      [4, 1],
      [true, false, false, true],
    ]);
    expect(await run()).toMatchObject({ verdict: 'pass', baseline: { runId: 1 } });
  });
});
