/** Whole numbers below a bound, the same ones in every process. */
export function seeded(seed = 1) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export const times = (length, make) => Array.from({ length }, (_, i) => make(i));
