import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, vi } from 'vitest';

fc.configureGlobal({ seed: 20_260_101, numRuns: 200 });

// A file's last test must not leave its variables to the next file of the same worker.
afterAll(() => void vi.unstubAllEnvs());

// Checkouts go to the user's cache folder, which tests must leave alone.
const cache = mkdtempSync(join(tmpdir(), 'vitalsd-test-cache-'));
process.env.XDG_CACHE_HOME = cache;
afterAll(() => rmSync(cache, { recursive: true, force: true, maxRetries: 3 }));

// No page under test may make us fetch from another host, but through a proxy that the test has started.
process.env.VITALSD_OFFLINE = '1';

// Nobody's own git settings, such as signed commits, may reach the tests.
Object.assign(process.env, {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
});

// Nor may the job that runs the tests, whose pull request would get their comments.
for (const name of Object.keys(process.env))
  if (/^(GITHUB|GH|GITEA|FORGEJO|GITLAB|CI)_/.test(name)) delete process.env[name];
