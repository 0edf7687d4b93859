const double = /* @__PURE__ */ new Float64Array(1);
const bits = /* @__PURE__ */ new BigInt64Array(double.buffer);

/** The next floating-point number above `number`, so that `> x` can be written as `>= nextUp(x)`. */
export function nextUp(number: number): number {
  if (number === Infinity) return number;
  if (number === 0) return Number.MIN_VALUE;
  double[0] = number;
  bits[0] = (bits[0] as bigint) + (number > 0 ? 1n : -1n);
  return double[0];
}

export function nextDown(number: number): number {
  return -nextUp(-number);
}
