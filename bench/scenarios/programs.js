import { times } from '../random.js';

/** Distinct classes whose constructors take an object of fields. */
export const factClasses = (count) =>
  times(
    count,
    () =>
      class {
        constructor(fields) {
          Object.assign(this, fields);
        }
      },
  );

/** The milliseconds that `work` takes. */
export function timeOf(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}
