import { type CoreEngine, hostOf, type PluginHost, validate } from '../plugin';
import { UsageError } from '../values/errors';
import { isWatched, unwrap } from '../values/identity';
import { isClass, isInstance, isPlainObject } from '../values/kinds';
import { stepIfPossible } from '../values/paths';
import { show } from '../values/show';
import { type Filling, fill } from './fill';
import { copyOfInput } from './input';
import { type Issue, issueOf, messageOf } from './issues';

type Result<T> = { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/**
 * What a schema for a `T` takes: any of its attributes.
 *
 * @example const input: SchemaInput<Booking> = { nights: 2 };
 */
export type SchemaInput<T> = {
  [K in keyof T as T[K] extends (...args: never[]) => unknown ? never : K]?: T[K];
};

/**
 * What `standardSchema` returns: version 1 of the Standard Schema interface, with an answer that is never a promise.
 *
 * @example const schema: StandardSchema<Booking> = standardSchema(engine, Booking);
 */
export interface StandardSchema<T> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: 'volute';
    readonly validate: (input: unknown) => Result<T>;
    /** Exists only for the compiler. */
    readonly types?: { readonly input: SchemaInput<T>; readonly output: T };
  };
}

/**
 * The conclusions and requirements of a class as a Standard Schema, which form libraries and routers take. It copies its
 * input onto a new instance, and gives that or else the failures. No handler runs.
 *
 * @example const { issues } = standardSchema(engine, Booking)['~standard'].validate(await request.json());
 */
export function standardSchema<T extends object>(
  engine: Pick<CoreEngine<NoInfer<T>>, 'validate'>,
  type: new () => T,
): StandardSchema<T> {
  const host = hostOf(engine);
  if (!isClass(type))
    throw new UsageError(`standardSchema() takes an engine and a class, not ${show(type)}.`);
  // A class from watchClass shares its prototype with the class that it wraps, whose instances nobody watches.
  const { constructor: inner } = type.prototype;
  const plain: new () => T = inner?.prototype === type.prototype ? inner : type;
  const release = <O extends object>(it: O): O => (isWatched(it) ? (engine as CoreEngine).unwatch(it) : it);

  function check(input: unknown): Result<T> {
    if (host.isDisposed)
      throw new UsageError('The engine of this schema has been disposed, and has no rules any more.');
    let copy: Record<string, unknown>;
    try {
      if (!isPlainObject(input) && !isInstance(input))
        return { issues: [{ message: `The input is ${show(input)}, and has to be an object`, path: [] }] };
      copy = copyOfInput(input, host.values);
    } catch (error) {
      return { issues: [{ message: `The input cannot be read. ${messageOf(error)}`, path: [] }] };
    }
    const value = release(new plain());
    let sample: T | undefined;
    const sampleAt = (path: readonly string[]): unknown => {
      sample ??= release(new plain());
      return path.reduce<unknown>(stepIfPossible, sample);
    };
    const filling: Filling = { values: host.values, issues: [], filled: new Map(), sampleAt, release };
    fill(value, copy, [], filling);
    const issues = [...filling.issues, ...issuesIn(host, filling.filled)];
    return issues.length === 0 ? { value } : { issues };
  }

  return { '~standard': { version: 1, vendor: 'volute', validate: check } };
}

/** Draws the conclusions about each instance for good, and tests its requirements. */
function issuesIn({ conclusions }: PluginHost, instances: Filling['filled']): Issue[] {
  return [...instances].flatMap(([instance, path]) =>
    validate(conclusions, unwrap(instance), (object, look) =>
      conclusions.drawOnScratch(object, undefined, false, look),
    ).map((failure) => issueOf(failure, path)),
  );
}
