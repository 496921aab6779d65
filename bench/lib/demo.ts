import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { noise } from './content.js';
import { startDaemon, type RunningDaemon } from './daemon.js';
import { ROOT, scratchFolder, writeFiles } from './workbench.js';

const SITE = {
  name: 'after-dark',
  source: { path: 'site' },
  triggers: { watch: false },
  url: 'https://www.example.com/',
  pages: ['/', '/moon/', '/constellations/'],
  budgets: [{ lcp: 2500 }],
  compare: { retime: false },
};

export const VIEWS = {
  sites: '/',
  site: `/sites/${SITE.name}`,
  run: '/runs/3',
  page: '/runs/3/page?path=/',
  compare: '/runs/3/compare?with=1',
};

/** An idle daemon with three real runs of the example site. The last one's commit slowed it down. */
export async function startDemo(): Promise<RunningDaemon> {
  const dir = writeFiles(scratchFolder(), {
    'config.json': JSON.stringify({ server: { port: 0 }, browser: { sandbox: false }, sites: [SITE] }),
  });
  const git = execa({ cwd: join(dir, 'site') });
  const commit = async (subject: string): Promise<void> => {
    await git`git add --all`;
    await git`git -c user.name=Example -c user.email=example@example.com commit --message ${subject}`;
  };
  cpSync(join(ROOT, 'examples/site'), join(dir, 'site'), { recursive: true, verbatimSymlinks: true });
  await git`git init --initial-branch=main`;
  await commit('Publish the guide');
  const daemon = await startDaemon(dir);
  await daemon.report(1);
  const font = `\n@font-face { font-family: Stars; src: url(data:font/woff2;base64,${noise(60_000).toString('base64')}) }\n`;
  const edits = [
    ['moon.md', '\nLook again tomorrow.\n', 'Add a closing line'],
    ['css/site.css', font, 'Inline the heading font'],
  ] as const;
  for (const [file, text, subject] of edits) {
    appendFileSync(join(dir, 'site/src', file), text);
    await commit(subject);
    await daemon.run(SITE.name);
  }
  // Its browser would take a core from whatever looks at the views.
  while (!(await daemon.report(3)).pages.some(({ filmstrip }) => filmstrip)) await sleep(200);
  return daemon;
}
