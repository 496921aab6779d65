import { takeSnapshot } from '../../src/build/snapshot.js';
import { compareProbes } from '../../src/judge/compare-probes.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../../src/model/site-url.js';
import { targetsOf } from '../../src/pages/target.js';
import { sideBySideIfNeeded } from '../../src/pipeline/measure/lab.js';
import { Sampler } from '../../src/pipeline/measure/sampler.js';
import { folder } from './files.js';
import { never, useServices } from './services.js';

/** Returns a function that probes the home page of each version of a site on a phone, or a journey from there. */
export function useProbes() {
  const { servicesFor } = useServices();

  return async (versions, site = {}, journey = undefined) => {
    const services = servicesFor({ profiles: ['mobile'], ...site }, folder());
    const {
      profiles,
      sites: [settings],
    } = services.config;
    const [target] = targetsOf({ path: '/' }, settings, profiles);
    if (journey) target.settings.journey = { from: '/', steps: [], waitFor: {}, ...journey };
    const pages = await Promise.all(
      versions.map(async (files) => {
        const { snapshot } = await takeSnapshot(folder(files), services.blobs, {
          exclude: [],
          signal: never,
        });
        return { target, siteVersion: { url: parseSiteUrl(PLACEHOLDER_ORIGIN), snapshot, commit: null } };
      }),
    );
    const sampler = new Sampler(services, never);
    const probes = await sampler.probes(pages);
    const [base, candidate] = pages.map((page, index) => ({ ...page, probe: probes[index] }));
    return {
      probes,
      compareAlone: () => compareProbes(...probes, settings.compare),
      compare: async () => {
        const pairs = await sideBySideIfNeeded(sampler, { base, candidate }, settings.compare);
        return compareProbes(...probes, settings.compare, pairs);
      },
      sideBySide: (count) => sampler.sideBySide(Array(count).fill({ base, candidate })),
      time: (index) => sampler.sample(pages[index]),
    };
  };
}
