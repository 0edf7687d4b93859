import { isObject, prototypesOf } from './kinds';

const KIND = Symbol.for('volute.error');

/** Registers the name of an error class, so that `instanceof` works across the ESM and the CommonJS copy of volute. */
export function registerError(type: { readonly prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, KIND, { value: name });
}

function registeredNameOf(prototype: object): unknown {
  return Reflect.getOwnPropertyDescriptor(prototype, KIND)?.value;
}

/**
 * The base class of every error that volute itself throws. An error that your handler throws reaches you as
 * it is.
 *
 * @example
 * new UsageError('no such option') instanceof VoluteError; // => true
 */
export class VoluteError extends Error {
  override readonly name: string = 'VoluteError';

  static {
    registerError(VoluteError, 'VoluteError');
    Object.defineProperty(VoluteError, Symbol.hasInstance, { value: isInstanceInAnyCopy });
  }
}

function isInstanceInAnyCopy(this: { readonly prototype: object }, value: unknown): boolean {
  const name = registeredNameOf(this.prototype);
  const isOurs = (prototype: object): boolean =>
    prototype === this.prototype || (name !== undefined && registeredNameOf(prototype) === name);
  return isObject(value) && prototypesOf(value).some(isOurs);
}

/**
 * Thrown for a bad filter, pattern, option or argument. The message says what to write instead.
 *
 * @example
 * between(10, 1); // throws UsageError
 */
export class UsageError extends VoluteError {
  static {
    registerError(UsageError, 'UsageError');
  }

  override readonly name: string = 'UsageError';
}

/**
 * Thrown when rules, or the events of a machine, keep triggering each other. What they wrote has been undone.
 *
 * @example
 * orders.when('total').do(({ object }) => { object.total++; });
 * order.total = 1; // throws CycleError
 * order.total; // => 0
 */
export class CycleError extends VoluteError {
  static {
    registerError(CycleError, 'CycleError');
  }

  override readonly name: string = 'CycleError';

  constructor(
    message: string,
    /** The names of the rules, or events, in the loop. */
    readonly rules: readonly string[],
    /** The attributes that they keep writing. */
    readonly attributes: readonly string[],
  ) {
    super(message);
  }
}

/**
 * One attribute that does not meet a requirement.
 *
 * @example
 * orders.require({ total: gt(0) });
 * const failures: BrokenRequirement[] = engine.validate(order);
 * failures.map(({ path, expected, actual }) => [path, expected, actual]); // => [['total', 'gt(0)', 0]]
 */
export interface BrokenRequirement {
  /** The name of the rule. */
  readonly rule: string;
  readonly message: string;
  /** The attribute or path, as the rule names it, with the index or key of the item in the place of each `*`. */
  readonly path: string;
  /** The pattern, as it was written. */
  readonly expected: string;
  readonly actual: unknown;
  /** The object that breaks it. It is not enumerable. */
  readonly object: object;
}

const MAX_MESSAGES = 10;

/**
 * Thrown when a cascade would leave a requirement broken. The cascade has been undone. `failures` lists every
 * broken requirement of the objects concerned, with one entry for each attribute.
 *
 * @example
 * orders.require({ total: gte(0) });
 * try {
 *   order.total = -1;
 * } catch (error) {
 *   if (!(error instanceof ValidationError)) throw error;
 *   error.failures[0]?.path; // => 'total'
 * }
 */
export class ValidationError extends VoluteError {
  static {
    registerError(ValidationError, 'ValidationError');
  }

  override readonly name: string = 'ValidationError';

  constructor(readonly failures: readonly BrokenRequirement[]) {
    const messages = [...new Set(failures.map(({ message }) => message))];
    const rest = messages.length > MAX_MESSAGES ? [`and ${messages.length - MAX_MESSAGES} more`] : [];
    super([...messages.slice(0, MAX_MESSAGES), ...rest].join('; '));
  }
}
