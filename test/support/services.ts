import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { BrowserPool } from '../../src/browser/chromium/pool.js';
import { parseConfig } from '../../src/config/load.js';
import { createLogger } from '../../src/log/logger.js';
import { Secrets } from '../../src/log/secrets.js';
import { Events } from '../../src/pipeline/events.js';
import { auditOnce, runOnce } from '../../src/pipeline/one-shot.js';
import { foldersIn, tokensIn } from '../../src/pipeline/services.js';
import { WorkLock } from '../../src/pipeline/work-lock.js';
import { openStore } from '../../src/store/store.js';
import { folder } from './files.js';

export const never = new AbortController().signal;
export const silent = createLogger({ level: 'silent', secrets: new Secrets() });

/** One quick load a page and no journey, unless the test says otherwise. */
export const QUICK = { profiles: ['unthrottled'], samples: 1, journeys: [] };

/** Runs the pipeline in this process, with one browser for all tests of a file. */
export function useServices() {
  const scratch = mkdtempSync(join(tmpdir(), 'vitalsd-test-'));
  const browser = new BrowserPool({ sandbox: false, concurrency: 1 }, silent);
  afterAll(async () => {
    await browser.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  const servicesFor = (site, baseDir, top = {}) => {
    const config = parseConfig(
      { ...top, sites: [{ name: 'site', source: { path: '.' }, ...QUICK, ...site }] },
      baseDir,
      'test',
    );
    const secrets = new Secrets();
    secrets.add(config.secrets);
    return {
      config,
      browser,
      ...foldersIn(scratch),
      machine: 'here',
      tokens: tokensIn(config, secrets),
      log: silent,
      secrets,
      events: new Events(),
    };
  };

  /** Audits files as a built folder; with null, the live site at `site.url`. */
  const audit = (files, site = {}, top = {}) => {
    const dir = typeof files === 'string' ? files : folder(files ?? {});
    const services = servicesFor(site, dir, top);
    return auditOnce(services, services.config.sites[0], files === null ? null : dir, never).then(
      ({ report }) => report,
    );
  };

  /** A site with a data folder, whose runs are recorded. */
  const project = (site, top = {}) => {
    const dataDir = folder();
    const store = openStore(dataDir);
    onTestFinished(() => store.db.close());
    const storeServicesFor = (changes = {}) => ({
      ...servicesFor({ ...site, ...changes }, dataDir, { ...top, dataDir }),
      ...foldersIn(dataDir),
      workLock: new WorkLock(dataDir, silent),
      store,
    });
    const run = ({ ref, partial, ...changes } = {}) => {
      const services = storeServicesFor(changes);
      return runOnce(services, { site: services.config.sites[0], ref, partial }, never).then(
        ({ report }) => report,
      );
    };
    return { run, store, dataDir, storeServicesFor };
  };

  const page = async (files, site = {}, top = {}) =>
    (await audit(files, { pages: ['/'], ...site }, top)).pages[0];
  return { audit, page, project, browser, servicesFor, evidence: foldersIn(scratch).evidence };
}
