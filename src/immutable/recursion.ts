/** A recursive function that writes `yield f(x)` for `f(x)`, so that its depth is not bound by the stack. */
export type Recursion<T> = Generator<Recursion<T>, T, T>;

export function run<T>(call: Recursion<T>): T {
  const stack = [call];
  let result: T | undefined;
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    const step = top.next(result as T);
    if (step.done) {
      result = step.value;
      stack.pop();
    } else stack.push(step.value);
  }
  return result as T;
}
