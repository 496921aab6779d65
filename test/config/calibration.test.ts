import { expect, it } from 'vitest';
import { customProfileSchema, onMachine, resolveProfiles } from '../../src/config/schema/profiles.js';
import { auditOnce } from '../../src/pipeline/one-shot.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { never, useServices } from '../support/services.js';

const custom = { tall: { height: 2000 }, fixed: { cpuSlowdown: 4 } };
const profiles = resolveProfiles(
  Object.fromEntries(Object.entries(custom).map(([name, one]) => [name, customProfileSchema.parse(one)])),
);

it.each([
  ['mobile', [1, 2, 4, 8]],
  ['tall', [1, 2, 4, 8]],
  ['fixed', [4, 4, 4, 4]],
  ['desktop', [1, 1, 1, 1]],
])('%s slows machines of 0.1, 0.5, 1 and 2 times the reference speed down by %j', (name, slowdowns) => {
  expect([0.1, 0.5, 1, 2].map((speed) => onMachine(profiles.get(name), speed).cpuSlowdown)).toEqual(
    slowdowns,
  );
});

needs('browser')('a report', () => {
  const { servicesFor } = useServices();

  it("has the machine's speed, and the slowdown that each profile got", async () => {
    const dir = folder({ 'index.html': html('Hello') });
    const services = servicesFor({ profiles: ['mobile', 'fixed'], samples: 1 }, dir, { profiles: custom });
    const { report } = await auditOnce(services, services.config.sites[0], dir, never);
    const [mobile, fixed] = report.pages.map(({ takenOn }) => takenOn);
    expect(mobile.cpuSpeed).toSatisfy((speed) => speed > 0.1 && speed < 10);
    expect(mobile.cpuSlowdown).toBeCloseTo(Math.max(1, 4 * mobile.cpuSpeed), 0);
    expect(fixed).toMatchObject({ cpuSpeed: mobile.cpuSpeed, cpuSlowdown: 4 });
  });
});
