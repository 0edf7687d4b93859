import { isObject, prototypesOf } from './kinds';

const KIND = Symbol.for('volute.error');

/** Registers the name of an error class, so that `instanceof` works across the ESM and the CommonJS copy of volute. */
export function registerError(type: { readonly prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, KIND, { value: name });
}

function registeredNameOf(prototype: object): unknown {
  return Reflect.getOwnPropertyDescriptor(prototype, KIND)?.value;
}

/** The base class of every error that volute raises itself. */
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

/** A mistake in how volute was called. The message says what to write instead. */
export class UsageError extends VoluteError {
  static {
    registerError(UsageError, 'UsageError');
  }

  override readonly name: string = 'UsageError';
}

/** Rules, or machine events, that keep triggering each other. What they wrote has been undone. */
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

/** One attribute that does not meet a requirement. */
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

/** A cascade that left some requirements broken. It has been undone. */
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
