/** A seeded source of numbers in (0, 1). */
export function seeded(seed) {
  let state = seed * 7919 + 1;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return (((mixed ^ (mixed >>> 13)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** The delay that a bad machine adds to each load in turn: Cauchy noise, a wandering drift and rare stalls. */
export function machine(random, scale) {
  let drift = 0;
  return () => {
    drift = drift * 0.98 + (random() - 0.5) * scale;
    const stall = random() < 0.05 ? random() * 30 * scale : 0;
    return Math.max(-500, drift + scale * Math.tan(Math.PI * (random() - 0.5)) + stall);
  };
}
