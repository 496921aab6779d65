import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findConfig, loadConfig } from '../../src/config/load.js';
import { jsonSchema } from '../../src/config/schema/config.js';
import { UsageError } from '../../src/runtime/errors.js';
import { pathToLoad, targetsOf } from '../../src/pages/target.js';
import { ROOT } from '../support/cli.js';
import { folder, read, write } from '../support/files.js';

const site = { name: 'docs', source: { path: 'site' } };
const load = (content, env = {}) => loadConfig(join(folder({ 'c.json': content }), 'c.json'), env);
const withSite = (changes) => ({ sites: [{ ...site, ...changes }] });

describe('a config', () => {
  it('needs only a name and a source, and resolves paths against its own folder', () => {
    const config = load({ sites: [site, { name: 'b', source: { git: 'git@git.example:team/b.git' } }] });
    const dir = join(config.file, '..');
    expect(config.dataDir).toBe(join(dir, '.vitalsd'));
    expect(config.server).toMatchObject({ host: '127.0.0.1', port: 9464 });
    expect(config.sites[0].source.path).toBe(join(dir, 'site'));
    expect(config.sites[0].triggers).toEqual({
      watch: true,
      debounceMs: 300,
      pollMs: null,
      everyMs: null,
      webhookSecret: null,
    });
    expect(config.sites[1].source.remote).toBe('git@git.example:team/b.git');
    expect(config.sites[1].triggers).toMatchObject({ watch: false, pollMs: 60_000 });
  });

  it('reads durations, sizes and custom profiles', () => {
    const config = load({
      profiles: { slow: { extends: 'desktop', rttMs: 300 } },
      ...withSite({
        triggers: { every: '1h30m' },
        profiles: ['slow'],
        budgets: [{ bytes: { script: '1.5 KiB' } }],
      }),
    });
    expect(config.sites[0].triggers.everyMs).toBe(5_400_000);
    expect(config.sites[0].budgets[0].bytes.script).toBe(1536);
    expect(config.profiles.get('slow')).toMatchObject({ name: 'slow', width: 1350, link: { rttMs: 300 } });
  });

  const clean = JSON.stringify(withSite({ pages: ['/café/'] }), null, 2);
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['comments', `// top\n${clean.replace('"name"', '/* a */ "name"')}`],
    ['trailing commas', clean.replace('"/café/"', '"/café/",')],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['a BOM', `\uFEFF${clean}`],
    ['UTF-16LE', utf16(`\uFEFF${clean}`)],
    ['UTF-16BE', utf16(`\uFEFF${clean}`).swap16()],
  ])('with %s reads as the clean one', (_name, content) => {
    expect(load(content).sites[0].pages).toEqual([{ path: '/café/' }]);
  });

  it('takes no plain value under a harmless name for a secret', () => {
    const auth = {
      headers: { 'x-env': 'preview', 'x-key': 'sunshine' },
      localStorage: { consent: 'granted' },
    };
    const requests = [{ requestHeaders: { 'x-stage': '${STAGE}' }, replace: { with: 'id=${ID}' } }];
    const build = { env: { NODE_ENV: '${STAGE}', CMS_PASSWORD: '${CMS}' } };
    const env = { STAGE: 'production', ID: 'UA-93817-f', CMS: 'moonlight', PAGE: '/pricing/' };
    const config = load(withSite({ auth, requests, build, pages: ['${PAGE}'] }), env);
    expect(new Set(config.secrets)).toEqual(new Set(['sunshine', 'UA-93817-f', 'moonlight']));
  });

  it('names pages without their secrets, each apart, and keeps the globs that match them', () => {
    const pages = ['/share/${A}/', { path: '/share/${B}/' }, '/?k=${A}'];
    const changes = {
      pages,
      overrides: [{ pages: '/share/${B}/**', spa: true }],
      budgets: [{ pages: '/share/${A}/', lcp: 1 }],
    };
    const config = load(withSite(changes), { A: 'f3a9c1d07b', B: '0be77d41c2' });
    const [site] = config.sites;
    expect(
      site.pages
        .flatMap((page) => targetsOf(page, site, config.profiles))
        .map((target) => [target.path, pathToLoad(target), target.settings.spa]),
    ).toEqual([
      ['/share/[secret]/', '/share/f3a9c1d07b/', false],
      ['/share/[secret2]/', '/share/0be77d41c2/', true],
      ['/?k=[secret]', '/?k=f3a9c1d07b', false],
    ]);
    expect(site.budgets[0].pages).toBe('/share/[secret]/');
  });

  it('keeps a short secret out of the name of a page', () => {
    const config = load(withSite({ pages: ['/share/${TOKEN}/x7Qa9/'] }), { TOKEN: 'x7Qa' });
    expect(config.sites[0].pages[0].path).toBe('/share/[secret]/x7Qa9/');
  });

  it('reads the environment, and records secrets', () => {
    const env = { TOKEN: 'sesame-open', PORT: '81', KEY: 'cms-key-123' };
    const build = { command: 'echo $${HOME} ${MODE:-fast}', env: { KEY: '${KEY}' } };
    const config = load({ server: { token: '${TOKEN}', port: '${PORT}' }, ...withSite({ build }) }, env);
    expect(config.server).toMatchObject({ token: 'sesame-open', port: 81 });
    expect(config.sites[0].build.command).toBe('echo ${HOME} fast');
    expect(new Set(config.secrets)).toEqual(new Set(['sesame-open', 'cms-key-123']));
  });

  it.each(
    [
      [withSite({ throttling: 'request' }), 'sites[0].throttling: "request" was removed, since it misjudged'],
      [
        { ...withSite({}), profiles: { a: { latencyMs: 40 } } },
        'profiles.a.latencyMs: was removed with "request" throttling. Set "rttMs"',
      ],
      [withSite({ sampels: 3 }), 'sites[0].sampels: unknown key. Did you mean "samples"?'],
      [
        withSite({ pages: [{ path: '/', profils: [] }] }),
        'sites[0].pages[0].profils: unknown key. Did you mean "profiles"?',
      ],
      [withSite({ budgets: [{ LCP: 1 }] }), 'sites[0].budgets[0].LCP: unknown key. Did you mean "lcp"?'],
      [
        withSite({ profiles: ['mobil'] }),
        'sites[0].profiles: there is no profile "mobil". Did you mean "mobile"?',
      ],
      [withSite({ samples: '3' }), 'sites[0].samples: must be a number, without quotes'],
      [withSite({ compression: 'zip' }), 'sites[0].compression: must be "br", "gzip" or "none"'],
      [
        withSite({ thirdParties: 'liv' }),
        'sites[0].thirdParties: must be "auto", "block", "live" or "replay", or an object',
      ],
      [withSite({ samples: 51 }), 'sites[0].samples: must be at most 50'],
      [withSite({ samples: 0 }), 'sites[0].samples: must be at least 1'],
      [withSite({ compare: { minMs: 0 } }), 'sites[0].compare.minMs: must be more than 0'],
      [withSite({ pages: [] }), 'sites[0].pages: must not be empty'],
      [
        withSite({ pages: Array(10_001).fill('/') }),
        'sites[0].pages: has 10001 entries, and must have at most 10000',
      ],
      [{ sites: Array(1001).fill(site) }, 'sites: has 1001 entries, and must have at most 1000'],
      [withSite({ triggers: { every: 60 } }), 'sites[0].triggers.every: must be a duration with a unit'],
      [withSite({ triggers: { every: '30d' } }), 'sites[0].triggers.every: must be at most 24 days'],
      [withSite({ triggers: { poll: '1m' } }), 'sites[0].triggers.poll: only a "git" source can be polled'],
      [withSite({ source: {} }), 'sites[0].source: needs exactly one of'],
      [withSite({ source: { git: '--upload-pack=x' } }), 'sites[0].source.git: must not start with a dash'],
      [withSite({ name: '../up' }), 'sites[0].name: must be 1 to 64 letters'],
      [withSite({ url: 'example.com' }), 'sites[0].url: must be a full address'],
      [withSite({ pages: ['https://example.com/a'] }), 'sites[0].pages[0]: must be a path'],
      [withSite({ url: '${NOPE}' }), 'sites[0].url: the variable NOPE is not set'],
      [{ sites: [site, site] }, 'sites[1].name: "docs" is used twice'],
      [{ server: { host: '0.0.0.0' }, sites: [site] }, 'server.token: is required'],
      [{}, 'sites: needs at least one site'],
      ['{\n  "sites": [] "x": 1 }', 'line 2, column 15: comma expected'],
      ['{ "sites": [], "sites": [] }', 'the key "sites" is given twice'],
      ['{ “sites”: [] }', 'straight double quotes'],
      ['{ "dataDir": "C:\\data" }', 'a backslash must be doubled'],
      [Buffer.from('{}', 'utf16le'), 'UTF-16 with a byte-order mark. Save the file as UTF-8'],
      [Buffer.from('{\n"a": "café" }', 'latin1'), 'line 2: the text is neither UTF-8 nor UTF-16'],
      ['', 'is empty'],
      ['['.repeat(100_000), 'nested too deeply'],
      [' '.repeat(6 * 1024 * 1024), 'larger than the limit of 5 MB'],
    ].map(([content, message]) => ({ content, message })),
  )('is refused with: $message', ({ content, message }) => {
    expect(() => load(content)).toThrow(UsageError);
    expect(() => load(content)).toThrow(message);
  });

  it('is found as vitalsd.config.json, then config.json', () => {
    const dir = folder();
    expect(() => findConfig(undefined, dir)).toThrow('vitalsd init');
    expect(findConfig(undefined, write(dir, { 'config.json': {} }))).toBe(join(dir, 'config.json'));
    expect(findConfig(undefined, write(dir, { 'vitalsd.config.json': {} }))).toBe(
      join(dir, 'vitalsd.config.json'),
    );
  });
});

it('publishes the current JSON Schema (npm run schema writes it)', () => {
  expect(JSON.parse(read(ROOT, 'config.schema.json'))).toEqual(jsonSchema());
});

it('ships a valid config for the example site', () => {
  expect(loadConfig(join(ROOT, 'config.json')).sites[0].source.path).toBe(join(ROOT, 'examples', 'site'));
});
