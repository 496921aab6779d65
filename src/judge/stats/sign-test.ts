import { sum } from '../../math.js';

// A sequential sign test. If two builds are equally fast, each pair of loads favours either one like a fair
// coin, however heavy the tails of the noise are. A gambler who bets on "slower" then has a fortune that is a
// martingale, and by Ville's inequality it ever reaches 1/alpha with a probability of at most alpha. So the
// test may be evaluated after every pair.

/** A mixture of alternatives: `guess` is P(slower), and `stake` is its weight. After a real change, it nearly always does. */
const BETS = [
  { stake: 14 / 16, guess: 1 },
  { stake: 1 / 16, guess: 0.9 },
  { stake: 1 / 16, guess: 0.8 },
] as const;

function fortune(wins: number, losses: number): number {
  return sum(BETS.map(({ stake, guess }) => stake * (2 * guess) ** wins * (2 * (1 - guess)) ** losses));
}

/**
 * Whether some series of differences shows, at level `alpha`, that its median is above zero. A tie counts against.
 * The mean of martingales is one too, so several series of the same pairs share one `alpha`.
 */
export function exceedsZero(series: readonly (readonly number[])[], alpha: number): boolean {
  const fortunes = series.map((differences) => {
    const wins = differences.filter((difference) => difference > 0).length;
    return fortune(wins, differences.length - wins);
  });
  return sum(fortunes) / series.length >= 1 / alpha;
}

export interface Interval {
  low: number;
  high: number;
}

/**
 * The medians that the test cannot rule out: a confidence sequence, which holds the true median at every
 * length at once with probability `confidence`. null while there are too few differences.
 */
export function medianInterval(differences: readonly number[], confidence: number): Interval | null {
  const sorted = differences.toSorted((a, b) => a - b);
  const needed = 2 / (1 - confidence);
  let spare = -1;
  while (spare + 1 < sorted.length / 2 && fortune(sorted.length - spare - 1, spare + 1) >= needed) spare++;
  const [low, high] = [sorted[spare], sorted[sorted.length - 1 - spare]];
  return low === undefined || high === undefined ? null : { low, high };
}
