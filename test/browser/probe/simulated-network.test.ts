import { expect, it } from 'vitest';
import { SimulatedNetwork } from '../../../src/browser/probe/simulated-network.js';

it('delays each reply by the latency, and shares the bandwidth among those under way', () => {
  const network = new SimulatedNetwork({ latencyMs: 100, download: 1000 });
  network.add('small', 0, 100);
  network.add('large', 0, 500);
  network.add('late', 400, 100);
  expect([network.nextArrival(), network.lastArrival()]).toEqual([300, 800]);
  expect(network.advanceTo(299)).toEqual([]);
  expect(network.advanceTo(1000)).toEqual([
    ['small', 300],
    ['late', 700],
    ['large', 800],
  ]);
  expect(network.nextArrival()).toBe(Infinity);
});

it('delivers at once without latency or a limit', () => {
  const network = new SimulatedNetwork({ latencyMs: 0, download: null });
  network.add('a', 0, 1e9);
  expect(network.advanceTo(0)).toEqual([['a', 0]]);
});
