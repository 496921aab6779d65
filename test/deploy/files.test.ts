import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import parseDuration from 'parse-duration';
import { parse, stringify } from 'yaml';
import { loadConfig } from '../../src/config/load.js';
import { ROOT } from '../support/cli.js';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';

/** promtool's notation, written out: "1+2x2" is 1, 3 and 5. */
const samplesOf = (values) =>
  values.split(' ').flatMap((word) => {
    const [, start, step = 0, times] = /^(.+?)(?:\+(.+))?x(\d+)$/.exec(word) ?? [];
    if (times === undefined) return word;
    return start === '_'
      ? Array(Number(times)).fill('_')
      : Array.from({ length: Number(times) + 1 }, (_, n) => Number(start) + n * step);
  });

needs('promtool')('every alert', () => {
  it('has a summary and a runbook, and fires and stays quiet when it should', async () => {
    const cwd = join(ROOT, 'deploy/prometheus');
    const { rules } = parse(read(cwd, 'rules.yml')).groups[0];
    expect(rules.filter(({ annotations }) => !annotations.summary || !annotations.runbook)).toEqual([]);
    expect(parse(read(cwd, 'rules.test.yml')).tests.map(({ name }) => name)).toEqual(
      rules.map(({ alert }) => alert),
    );
    expect((await execa('promtool', ['test', 'rules', 'rules.test.yml'], { cwd })).stdout).toContain(
      'SUCCESS',
    );
  });

  it('goes on firing while a restart leaves its series stale', async () => {
    const { tests } = parse(read(ROOT, 'deploy/prometheus/rules.test.yml'));
    const minutes = (time) => parseDuration(time) / 60_000;
    const withGap = ({ name, interval, input_series, promql_expr_test }) => {
      const firing = promql_expr_test.find(({ exp_samples }) => exp_samples.length > 0);
      const steps = Math.floor(minutes(firing.eval_time) / minutes(interval)) + 1;
      const untilGap = ({ series, values }) => ({
        series,
        values: [...samplesOf(values).slice(0, steps), 'stale'].join(' '),
      });
      const eval_time = `${steps * minutes(interval) + 5}m`;
      return {
        name,
        interval,
        input_series: input_series.map(untilGap),
        promql_expr_test: [{ ...firing, eval_time }],
      };
    };
    // Without its series, VitalsdDown fires anyway.
    const cut = tests.filter(({ name }) => name !== 'VitalsdDown').map(withGap);
    const cwd = folder({
      'rules.yml': read(ROOT, 'deploy/prometheus/rules.yml'),
      'test.yml': stringify({ rule_files: ['rules.yml'], evaluation_interval: '1m', tests: cut }),
    });
    expect((await execa('promtool', ['test', 'rules', 'test.yml'], { cwd })).stdout).toContain('SUCCESS');
  });
});

needs('docker-compose')('the compose file', () => {
  it('is valid, with pinned images, limits, and ports on loopback', async () => {
    const { services } = parse(
      (await execa('docker-compose', ['--profile', 'fleet', 'config'], { cwd: ROOT })).stdout,
    );
    expect(Object.keys(services)).toEqual(
      expect.arrayContaining(['vitalsd', 'worker', 'redis', 'prometheus', 'alertmanager', 'grafana']),
    );
    for (const { image, ports = [], cpus, cpuset, mem_limit } of Object.values(
      parse(read(ROOT, 'docker-compose.yml'), { merge: true }).services,
    )) {
      if (image) expect(image).toMatch(/:v?\d+\.\d+\.\d+/);
      expect([
        Boolean((image ? cpus : cpuset && !cpus) && mem_limit),
        ports.filter((port) => !port.startsWith('127.0.0.1:')),
      ]).toEqual([true, []]);
    }
  });
});

it('every path that is mounted or copied exists', () => {
  const mounted = [...read(ROOT, 'docker-compose.yml').matchAll(/- (\.\/[^:]+):/g)].map(([, path]) => path);
  const copied = [...read(ROOT, 'Dockerfile').matchAll(/^COPY (?!--from)(?:--\S+ )?(.*) \S+$/gm)].flatMap(
    ([, paths]) => paths.split(' '),
  );
  expect(Math.min(mounted.length, copied.length)).toBeGreaterThan(5);
  expect([...mounted, ...copied].filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

it("the container makes its tokens once, which the image's config accepts", async () => {
  const [file, readFile] = [join(folder(), 'token'), join(folder(), 'token')];
  const env = { VITALSD_TOKEN_FILE: file, VITALSD_READ_TOKEN_FILE: readFile, VITALSD_TOKEN: '' };
  const names = ['VITALSD_TOKEN', 'VITALSD_READ_TOKEN'];
  const start = async () =>
    (await execa(join(ROOT, 'deploy/docker/entrypoint.sh'), ['printenv', ...names], { env, lines: true }))
      .stdout;
  const [first, second] = await Promise.all([start(), start()]);
  const [token, readToken] = first;
  expect([token, second, statSync(file).mode & 0o777, read(readFile)]).toEqual([
    expect.stringMatching(/^[0-9a-f]{48}$/),
    first,
    0o600,
    readToken,
  ]);
  const variables = { VITALSD_TOKEN: token, VITALSD_READ_TOKEN: readToken };
  expect(loadConfig(join(ROOT, 'deploy/docker/config.json'), variables).server).toMatchObject({
    token,
    readToken,
  });
});
