import { chmodSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { gitIn, jobOf, openPullRequest } from '../support/ci-jobs.js';
import { ROOT, vitalsd } from '../support/cli.js';
import { folder, read } from '../support/files.js';
import { gitHost } from '../support/git-hosts.js';
import { needs } from '../support/needs.js';
import { repository } from '../support/repository.js';
import { styled } from '../support/sites.js';

const BRANCH = 'x$(touch${IFS}injected);`false`';

/** Plain HTML with no config, and a pull request that breaks its stylesheet's link. */
function brokenLink() {
  const repo = repository({ 'my site/index.html': styled(), 'my site/site.css': 'h1 { color: navy }' });
  repo.git('checkout', '-b', BRANCH);
  repo.commit({ 'my site/index.html': styled().replace('site.css', 'style.css') });
  return { repo, pull: openPullRequest(repo, BRANCH) };
}

it('no step of the action has an expression in its script', () => {
  const { steps } = parse(read(ROOT, 'action.yml')).runs;
  expect(steps.map(({ run }) => run.includes('${{'))).toEqual([false, false]);
});

it("the GitLab template's job makes no pipeline of its own, which would let failing tests be merged", () => {
  const template = parse(read(ROOT, 'deploy/gitlab/vitalsd.yml'));
  const keys = [template, template.vitalsd].flatMap(Object.keys);
  expect(keys.filter((key) => ['workflow', 'rules', 'only', 'except'].includes(key))).toEqual([]);
});

it('outside a CI service, `ci` asks for the base', async () => {
  expect(await vitalsd(['ci'], repository({ 'index.html': '' }).dir)).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('--base origin/main'),
  });
});

needs('browser')('a pull request with no config', () => {
  it("fails the action's steps, with a summary, an annotation, a comment and a status", async () => {
    const [{ repo, pull }, host] = [brokenLink(), await gitHost('github')];
    const { dir, env } = jobOf('github', repo, host, pull, { token: '' });
    const { inputs, runs } = parse(read(ROOT, 'action.yml'));
    const given = {
      'working-directory': 'my site',
      token: 'host-token',
      html: join(folder(), '$(touch injected).html'),
    };
    const fill = (text) =>
      text.replace(/\$\{\{ inputs\.(\S+) \}\}/, (_, name) => given[name] ?? inputs[name].default ?? '');
    const results = [];
    for (const step of runs.steps) {
      const own = Object.fromEntries(
        Object.entries(step.env ?? {}).map(([name, value]) => [name, fill(value)]),
      );
      const options = {
        cwd: join(dir, fill(step['working-directory'] ?? '.')),
        env: { ...env, GITHUB_ACTION_PATH: ROOT, ...own },
        reject: false,
      };
      results.push(
        await execa(step.shell, ['--noprofile', '--norc', '-eo', 'pipefail', '-c', step.run], options),
      );
    }
    expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 1]);
    expect(results[1].stdout).toMatch(
      /^::error file=my site\/index.html,line=\d+,title=1 page regressed::stylesheet now fails to load/m,
    );
    expect([read(env.GITHUB_OUTPUT), read(env.GITHUB_STEP_SUMMARY), ...host.ours()]).toEqual([
      'verdict=fail\n',
      expect.stringContaining('❌ Failed'),
      expect.stringContaining('❌ Failed'),
    ]);
    expect(host.statuses.at(-1)).toMatchObject({
      commit: pull.head,
      state: 'failure',
      target_url: 'https://git.example/team/docs/actions/runs/5',
    });
    expect([existsSync(given.html), gitIn(dir, 'status', '--porcelain', '--ignored')]).toEqual([true, '']);
  });

  it("fails the GitLab template's script, with every artifact that it lists", async () => {
    const [{ repo, pull }, host] = [brokenLink(), await gitHost('gitlab')];
    const { dir, env } = jobOf('gitlab', repo, host, pull);
    const bin = folder({ vitalsd: `#!/bin/sh\nexec "${process.execPath}" "${ROOT}dist/cli/main.js" "$@"` });
    chmodSync(join(bin, 'vitalsd'), 0o755);
    const { script, artifacts } = parse(read(ROOT, 'deploy/gitlab/vitalsd.yml')).vitalsd;
    const options = {
      cwd: dir,
      env: { ...env, VITALSD_DIR: 'my site', PATH: bin + delimiter + process.env.PATH },
      reject: false,
    };
    expect((await execa('bash', ['-ec', script.join('\n')], options)).exitCode).toBe(1);
    expect(
      [...artifacts.paths, ...Object.values(artifacts.reports)].filter(
        (path) => !existsSync(join(dir, path)),
      ),
    ).toEqual([]);
    expect(JSON.parse(read(dir, artifacts.reports.codequality))).toMatchObject([
      { severity: 'major', location: { path: 'my site/index.html' } },
    ]);
    expect(host.ours()).toEqual([expect.stringContaining('stylesheet now fails to load')]);
  });
});
