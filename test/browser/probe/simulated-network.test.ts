import { describe, expect, it } from 'vitest';
import { simulatedNetwork } from '../../../src/browser/probe/simulated-network.js';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { Clock } from '../../../src/network/clock.js';

const [SITE, OTHER] = ['https://site.test', 'https://other.test'];

/** Runs each action at its time: a request, or a function of the network. Gives when each reply ended, by its name. */
function endsOf({ link }, actions) {
  const clock = new Clock();
  const network = simulatedNetwork(clock, link);
  const ends = {};
  const nothing = () => undefined;
  for (const [at, action] of actions) {
    const { name = 'file', origin = SITE, ...request } = action;
    const reply = {
      url: `${origin}/${name}`,
      isAnonymous: false,
      urgency: 3,
      uploadBytes: 0,
      bytes: 100,
      ...request,
    };
    const onEnd = () => (ends[name] = Math.round(clock.now));
    clock.after(at, () =>
      typeof action === 'function'
        ? action(network)
        : network.add({ ...reply, onConnected: nothing, onFirstByte: nothing, onEnd }),
    );
  }
  clock.runUntil(1e6);
  return ends;
}

describe('on a link with a round trip of 100 ms and no limit', () => {
  const link = { rttMs: 100, download: null, upload: null, priorities: true };
  const roundTrips = (...actions) => Math.floor((endsOf({ link }, actions).file - actions.at(-1)[0]) / 100);
  const hint = (rel, isAnonymous = false) => [
    0,
    (network) => network.hint({ rel, origin: OTHER, isAnonymous }),
  ];
  const first = [0, { name: 'first' }];

  it.each([
    ['a first request', 4, [[0, {}]]],
    ['one over plain HTTP', 3, [[0, { origin: 'http://site.test' }]]],
    ['a later one', 1, [first, [1000, {}]]],
    ['one to another origin', 4, [first, [1000, { origin: OTHER }]]],
    ['one to another port of the host', 3, [first, [1000, { origin: `${SITE}:8443` }]]],
    ['one without credentials', 3, [first, [1000, { isAnonymous: true }]]],
    ['one after a dns-prefetch', 3, [hint('dns-prefetch'), [1000, { origin: OTHER }]]],
    ['one after a preconnect', 1, [hint('preconnect'), [1000, { origin: OTHER }]]],
    ['one soon after a preconnect', 3, [hint('preconnect'), [100, { origin: OTHER }]]],
    ['one after a preconnect of the wrong mode', 3, [hint('preconnect', true), [1000, { origin: OTHER }]]],
    ['a reply of 14,000 bytes', 4, [[0, { bytes: 14_000 }]]],
    ['one of 15,000', 5, [[0, { bytes: 15_000 }]]],
    ['one of 42,000', 5, [[0, { bytes: 42_000 }]]],
    ['one of 44,000', 6, [[0, { bytes: 44_000 }]]],
    [
      'one of 40,000 on a connection that has carried as much',
      1,
      [
        [0, { name: 'first', bytes: 40_000 }],
        [1000, { bytes: 40_000 }],
      ],
    ],
    ['an upload of 20,000', 5, [[0, { uploadBytes: 20_000 }]]],
  ])('%s takes %i round trips', (_, count, actions) => {
    expect(roundTrips(...actions)).toBe(count);
  });
});

describe('on the mobile link', () => {
  const { link } = BUILT_IN_PROFILES.mobile;
  const large = (name, more = {}) => [0, { name, bytes: 200_000, ...more }];
  const orderOf = (ends) => Object.keys(ends).sort((a, b) => ends[a] - ends[b]);

  it('200 KB more take a second, on one connection or on two', () => {
    const alone = endsOf({ link }, [large('a')]).a;
    for (const origin of [SITE, OTHER]) {
      const both = Math.max(...Object.values(endsOf({ link }, [large('a'), large('b', { origin })])));
      expect(Math.abs(both - alone - 1000)).toBeLessThan(100);
    }
  });

  it('an upload is held to the upload rate', () => {
    const [small, big] = [96_000, 192_000].map(
      (uploadBytes) => endsOf({ link }, [[0, { uploadBytes }]]).file,
    );
    expect(big - small).toBeCloseTo(1050, -2);
  });

  it('the most urgent reply comes first, unless the server ignores priorities', () => {
    const requests = [large('a'), large('b'), large('urgent', { urgency: 1 })];
    expect(orderOf(endsOf({ link }, requests))).toEqual(['urgent', 'a', 'b']);
    expect(orderOf(endsOf({ link: { ...link, priorities: false } }, requests))).toEqual(['a', 'b', 'urgent']);
  });

  it('promoted replies overtake the others, and end alike in whatever order they were promoted', () => {
    const promoting = (names) => [
      ...['a', 'b', 'c'].map((name) => large(name)),
      [700, (network) => names.forEach((name) => network.setUrgency(`${SITE}/${name}`, 1))],
    ];
    const ends = endsOf({ link }, promoting(['b', 'c']));
    expect(orderOf(ends).at(-1)).toBe('a');
    expect(endsOf({ link }, promoting(['c', 'b']))).toEqual(ends);
  });
});
