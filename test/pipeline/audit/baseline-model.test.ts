// Plays random histories against a model that knows only what each page costs, and what was accepted.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { write } from '../../support/files.js';
import { gaussian } from '../../support/noise.js';
import { machine, seeded } from '../../support/random.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const PAGES = { '/': 'index', '/a.html': 'a', '/b.html': 'b' };
const PATHS = Object.keys(PAGES);
/** Half the threshold of a page as it starts, which takes about 2,000 ms. A part of the site costs 0, 1, 2… of these. */
const STEP_MS = 50;
const START = 6;
const thresholdAt = (cost) =>
  (1000 + linking(['/shared.css', '/index.css']).length + cost * STEP_MS) / 20 / STEP_MS;
const PARTS = ['shared', ...PATHS.flatMap((path) => [`html ${path}`, `css ${path}`])];

const filesOf = (costs) => ({
  'site/shared.css': weighing(costs.shared * STEP_MS),
  ...Object.fromEntries(
    Object.entries(PAGES).flatMap(([path, name]) => [
      [`site/${name}.html`, linking(['/shared.css', `/${name}.css`], costs[`html ${path}`] * STEP_MS)],
      [`site/${name}.css`, weighing(costs[`css ${path}`] * STEP_MS)],
    ]),
  ),
});
const costOf = (costs, path) => costs.shared + costs[`html ${path}`] + costs[`css ${path}`];
const changed = (costs, { part, by }) => ({ ...costs, [part]: Math.max(0, costs[part] + by) });

class History {
  commits = [Object.fromEntries(PARTS.map((part) => [part, START]))];
  repo = repository(filesOf(this.costs));
  project;
  config = { discovery: { maxPages: 1 } };
  /** For each page, the least that it has cost since it was accepted, and the most that its baseline may cost. */
  baseline = Object.fromEntries(PATHS.map((path) => [path, { least: 3 * START, most: 3 * START }]));
  /** The last run, if it can be accepted. */
  last = null;

  constructor(canProbe, seed) {
    const random = seeded(seed);
    this.delay = () => 15 * gaussian(random);
    const site = { source: { path: this.repo.dir }, build: { command: null, output: 'site' } };
    this.project = simulatedProject(site, { retention: { runs: 1 } }, { canProbe });
  }

  get costs() {
    return this.commits.at(-1);
  }

  commit(costs) {
    this.commits.push(costs);
    this.repo.commit(filesOf(costs));
  }

  /** Runs, checks the report, and moves the model's baselines where the rule allows it. */
  async run(changes = {}, costs = this.costs) {
    const report = await this.project.run({ delay: this.delay, ...this.config, ...changes });
    expect(report.error).toBeNull();
    const isMain = costs === this.costs;
    // Between half and twice the threshold, either answer is right.
    const isSlow = (path) =>
      costOf(costs, path) >= this.baseline[path].most + 2 * thresholdAt(this.baseline[path].most);
    for (const { path, comparison } of report.baseline ? report.pages : []) {
      if (isSlow(path)) expect(comparison.result, `${path} is slow`).toMatch(/regressed|inconclusive/);
      if (costOf(costs, path) <= this.baseline[path].least + thresholdAt(this.baseline[path].least) / 2)
        expect(comparison.result, `${path} is no slower`).not.toBe('regressed');
      if (isMain && !/regressed|inconclusive/.test(comparison.result)) this.#move(path, costs);
    }
    const isComplete = Object.keys(changes).length === 0 && !report.discovery.waiting;
    if (isComplete && report.verdict === 'pass')
      expect(PATHS.filter((path) => path !== this.config.discovery.exclude && isSlow(path))).toEqual([]);
    this.last = isMain ? { report, costs } : null;
    return report;
  }

  accept() {
    const { report, costs } = this.last;
    this.project.accept(report);
    for (const path of PATHS) {
      const [cost, { least, most }] = [costOf(costs, path), this.baseline[path]];
      const { comparison } = report.pages.find((page) => page.path === path) ?? {};
      if (/regressed|inconclusive/.test(comparison?.result))
        this.baseline[path] = { least: cost, most: cost };
      else if (comparison !== undefined) this.#move(path, costs);
      // A waiting page is accepted too if it has the same cause, which the model cannot tell.
      else if (report.discovery?.waiting)
        this.baseline[path] = { least: Math.min(least, cost), most: Math.max(most, cost) };
    }
  }

  #move(path, costs) {
    const cost = costOf(costs, path);
    // A probe may clear a small saving, and the page is then still compared with the slower version.
    const { least, most } = this.baseline[path];
    this.baseline[path] = {
      least: Math.min(least, cost),
      most: most - cost <= thresholdAt(most) ? Math.max(most, cost) : cost,
    };
  }
}

const STEPS = {
  commit: (history, { change }) => history.commit(changed(history.costs, change)),
  revert: (history) => history.commit(history.commits.at(-2) ?? history.costs),
  run: (history) => history.run(),
  partial: (history, { path }) => history.run({ pages: [path] }),
  noisy: (history, { seed }) => history.run({ delay: machine(seeded(seed), 150), compare: { maxPairs: 8 } }),
  outOfTime: (history) => history.run({ compare: { maxTime: '1ms' } }),
  async preview(history, { change }) {
    const costs = changed(history.costs, change);
    history.repo.git('checkout', '-B', 'side');
    history.repo.commit(filesOf(costs));
    await history.run({}, costs);
    history.repo.git('checkout', 'main');
  },
  async experiment(history, { change }) {
    const costs = changed(history.costs, change);
    if (costs[change.part] === history.costs[change.part]) return;
    write(history.repo.dir, filesOf(costs));
    await history.run({}, costs);
    write(history.repo.dir, filesOf(history.costs));
  },
  async failedBuild(history) {
    history.last = null;
    expect((await history.project.run({ build: { command: 'false', output: 'out' } })).verdict).toBe('error');
  },
  accept: (history) => history.last && history.accept(),
  configure: (history, { config }) => void (history.config = config),
  restart: (history) => history.project.restart(),
};

const step = fc.record({
  name: fc.constantFrom(...Object.keys(STEPS), 'commit', 'commit', 'commit', 'accept'),
  change: fc.record({ part: fc.constantFrom(...PARTS), by: fc.constantFrom(1, 2, 3, 5, 12, -1, -5) }),
  path: fc.constantFrom(...PATHS),
  seed: fc.nat(1000),
  config: fc.record({
    compression: fc.constantFrom('br', 'gzip'),
    discovery: fc.record(
      {
        maxPages: fc.constantFrom(1, 3),
        timeLimit: fc.constantFrom('5m', '0s'),
        exclude: fc.constant('/a.html'),
      },
      { requiredKeys: ['maxPages'] },
    ),
  }),
});

it('never forgets a slowdown, and never fails a page that is no slower', async () => {
  const stepLists = fc.array(step, { maxLength: 12, size: 'max' });
  const property = fc.asyncProperty(stepLists, fc.boolean(), fc.nat(1000), async (steps, canProbe, seed) => {
    const history = new History(canProbe, seed);
    await history.run();
    for (const { name, ...options } of steps) await STEPS[name](history, options);

    // What still waits is audited in the end, and once that is accepted, the untouched branch passes for good.
    history.config = { discovery: { maxPages: 1 } };
    if ((await history.run()).verdict === 'fail') history.accept();
    expect((await history.run()).verdict).toBe('pass');
  });
  await fc.assert(property, { numRuns: Number(process.env.MODEL_RUNS ?? 25) });
}, 0);
