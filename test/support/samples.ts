export const resource = (url, changes = {}) => ({
  url,
  type:
    { css: 'stylesheet', js: 'script', png: 'image', jpg: 'image', woff2: 'font' }[url.split('.').at(-1)] ??
    'document',
  thirdParty: url.startsWith('http'),
  status: 200,
  outcome: 'ok',
  transferBytes: 1000,
  startMs: 600,
  endMs: 1200,
  renderBlocking: false,
  byScript: false,
  hash: url,
  ...changes,
});

export const sample = (metrics = {}, changes = {}) => ({
  metrics: { lcp: 1400, fcp: 1300, cls: 0, tbt: 0, ttfb: 570, inp: null, ...metrics },
  lcp: null,
  shifts: [],
  scripts: [],
  live: false,
  resources: [resource('/')],
  asked: ['/'],
  usedChance: false,
  warnings: [],
  takenOn: { machine: 'here', browser: 'simulated' },
  ...changes,
});
