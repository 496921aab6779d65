// Writes a data folder of today's format, which every later version must open. It never replaces one.
import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { html, padding } from '../bench/lib/content.js';
import { compiled, NEVER, quietOutputs, ROOT, scratchFolder, writeFiles } from '../bench/lib/workbench.js';
import { parseConfig } from '../src/config/load.js';
import { MIGRATIONS } from '../src/store/migrations.js';
import type * as ServicesModule from '../src/pipeline/services.js';
import type * as OneShot from '../src/pipeline/one-shot.js';

const { withStore } = await compiled<typeof ServicesModule>('pipeline/services.js');
const { runOnce } = await compiled<typeof OneShot>('pipeline/one-shot.js');

const fixture = join(ROOT, `test/store/fixtures/format-${MIGRATIONS.length}`);
if (existsSync(fixture)) throw new Error(`${fixture} exists, and must stay as it is.`);

const dir = writeFiles(scratchFolder(), {
  'src/index.html': html('<h1>Hello there</h1>', '<link rel="stylesheet" href="/site.css">'),
});
const site = {
  name: 'site',
  source: { path: '.' },
  build: {
    command: 'echo building; mkdir -p out && cp -R src/. out && test -s out/site.css',
    output: 'out',
    clean: true,
  },
  profiles: ['narrow'],
  samples: 3,
};
const profiles = { narrow: { extends: 'unthrottled', width: 600, height: 600, download: 50_000 } };
const config = parseConfig({ profiles, sites: [site] }, dir, 'The fixture');

await withStore(config, quietOutputs(), async (services) => {
  // A pass, a regression and a failed build.
  for (const css of ['h1 { color: navy }', padding(15_000), '']) {
    writeFiles(dir, { 'src/site.css': css });
    for (const own of config.sites) await runOnce({ ...services, machine: 'fixture' }, { site: own }, NEVER);
  }
  services.store.db.all('PRAGMA wal_checkpoint(TRUNCATE)');
});
mkdirSync(fixture, { recursive: true });
for (const name of ['vitalsd.db', 'blobs', 'evidence']) {
  cpSync(join(config.dataDir, name), join(fixture, name), { recursive: true });
}
