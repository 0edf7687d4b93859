import { type CoreEngine, hostOf, type PluginHost, validate } from '../plugin';
import { UsageError } from '../values/errors';
import { isWatched } from '../values/identity';
import { isClass, isInstance, isPlainObject } from '../values/kinds';
import { stepIfPossible } from '../values/paths';
import { show } from '../values/show';
import { type Filling, fill } from './fill';
import { copyOfInput, type Input } from './input';
import { type Instance, instancesIn } from './instances';
import { type Issue, issueOf, messageOf } from './issues';

type Result<T> = { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

type Method = (...args: never[]) => unknown;
type BuiltIn =
  | string
  | number
  | boolean
  | bigint
  | symbol
  | Date
  | readonly unknown[]
  | ReadonlyMap<unknown, unknown>
  | ReadonlySet<unknown>;

/**
 * The input of a schema for a `T`. It may have any of the attributes of a `T`. An instance inside it needs
 * none of its methods.
 *
 * @example const input: SchemaInput<Order> = { total: 20 };
 */
export type SchemaInput<T> = {
  [K in keyof T as T[K] extends Method ? never : K]?: T[K] extends infer V
    ? V extends BuiltIn
      ? V
      : [Extract<V[keyof V], Method>] extends [never]
        ? V
        : SchemaInput<V>
    : never;
};

/**
 * What `standardSchema` returns. It follows version 1 of the Standard Schema interface, and never answers
 * with a promise.
 *
 * @example const schema: StandardSchema<Order> = standardSchema(engine, Order);
 */
export interface StandardSchema<T, In = SchemaInput<T>> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: 'volute';
    readonly validate: (input: unknown) => Result<T>;
    /** Exists only for the compiler. */
    readonly types?: { readonly input: In; readonly output: T };
  };
}

/**
 * Turns the conclusions and requirements of a class into a Standard Schema, which form libraries and routers
 * accept. The schema copies its input onto a new instance, and returns that instance or the failures. It runs
 * no handler.
 *
 * Some form libraries, such as TanStack Form, want the input to have the very type of their values. Name that
 * type: `standardSchema<Order, Values>(engine, Order)`.
 *
 * @example
 * orders.require({ total: gte(0) }, { message: 'The total is negative' });
 * const { issues } = standardSchema(engine, Order)['~standard'].validate({ total: -1 });
 * issues; // => [{ message: 'The total is negative', path: ['total'] }]
 */
export function standardSchema<T extends object, In = SchemaInput<T>>(
  engine: Pick<CoreEngine<NoInfer<T>>, 'validate'>,
  type: new () => T,
): StandardSchema<T, NoInfer<In>> {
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
    let copy: Input;
    try {
      if (!isPlainObject(input) && !isInstance(input))
        return { issues: [{ message: `The input is ${show(input)}, and has to be an object`, path: [] }] };
      copy = copyOfInput(input, host.values);
    } catch (error) {
      return { issues: [{ message: `The input cannot be read. ${messageOf(error)}`, path: [] }] };
    }
    const value = release(new plain());
    if (Object.isFrozen(value))
      throw new UsageError(`standardSchema() cannot fill a ${type.name}, whose constructor freezes it.`);
    let sample: T | undefined;
    const sampleAt = (path: readonly PropertyKey[]): unknown => {
      sample ??= release(new plain());
      return path.reduce<unknown>(stepIfPossible, sample);
    };
    const filling: Filling = { values: host.values, issues: [], filled: new Set(), sampleAt, release };
    fill(value, copy.attributes, [], filling);
    const instances = instancesIn(value, copy, filling);
    for (const { object, isKept } of instances)
      if (!isKept && host.watcher.find(object)) (engine as CoreEngine).unwatch(object);
    // The value is no part of a transaction around this call, so its conclusions have to outlast a rollback.
    const issues = [...filling.issues, ...host.apart(() => instances.flatMap((it) => issuesOf(host, it)))];
    return issues.length === 0 ? { value } : { issues };
  }

  return { '~standard': { version: 1, vendor: 'volute', validate: check } };
}

/** Draws the conclusions about an instance, for good if it is ours, and tests its requirements. */
function issuesOf({ conclusions }: PluginHost, { object, path, isKept }: Instance): Issue[] {
  const failures = isKept
    ? validate(conclusions, object)
    : validate(conclusions, object, (it, look) => conclusions.drawOnScratch(it, undefined, false, look));
  return failures.map((failure) => issueOf(failure, path));
}
