import { UsageError } from './errors';
import { isAsyncFunction, isObject, isThenable } from './kinds';
import { quote, show } from './show';

/** What a value must be: the words for an error message, and the test. */
export type Expectation = readonly [description: string, test: (value: unknown) => boolean];

export const aBoolean: Expectation = ['true or false', (value) => typeof value === 'boolean'];
export const aFunction: Expectation = ['a function', (value) => typeof value === 'function'];
export const aName: Expectation = [
  'a non-empty string',
  (value) => typeof value === 'string' && value !== '',
];
export const aNumber: Expectation = [
  'a number',
  (value) => typeof value === 'number' && !Number.isNaN(value),
];
export const anArray: Expectation = ['an array', Array.isArray];
export const anObject: Expectation = ['an object', (value) => isObject(value) && !Array.isArray(value)];
export const anything: Expectation = ['anything', () => true];
export const aLimit: Expectation = [
  'a whole number above 0, or Infinity',
  (value) => (Number.isInteger(value) && (value as number) > 0) || value === Infinity,
];

export function check(place: string, value: unknown, expected: Expectation): void {
  if (!expected[1](value)) throw new UsageError(`${place} must be ${expected[0]}, but is ${show(value)}.`);
}

/** Refuses unknown options and values of the wrong kind. An option that is `undefined` counts as absent. */
export function checkOptions(place: string, options: unknown, known: Record<string, Expectation>): void {
  if (options === undefined) return;
  check(`${place}: the options`, options, anObject);
  for (const [name, value] of Object.entries(options as object)) {
    const expectation = Object.hasOwn(known, name) ? known[name] : undefined;
    if (expectation === undefined) {
      throw new UsageError(`${place}: unknown option ${quote(name)}. Use ${Object.keys(known).join(', ')}.`);
    }
    if (value !== undefined) check(`${place}: ${name}`, value, expectation);
  }
}

/** Calls a user's function whose writes must all be made before it returns. */
export function callSynchronous<A extends unknown[], R>(place: string, fn: (...args: A) => R, ...args: A): R {
  check(`The function given to ${place}`, fn, aFunction);
  if (!isAsyncFunction(fn)) {
    const result = fn(...args);
    if (!isThenable(result)) return result;
  }
  throw new UsageError(
    `The function given to ${place} cannot be async. Await what you need first, then make the writes in ${place}.`,
  );
}
