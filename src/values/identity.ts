/**
 * A proxy answers a read of this key with its `Wrapper`. That spares a WeakMap entry for each object.
 * It is registered, so that the ESM and the CommonJS copy of volute know each other's proxies.
 */
export const WRAPPER: unique symbol = Symbol.for('volute.wrapper');

export interface Wrapper {
  readonly raw: object;
  /** The watched object. For an object that is watched in place, this is the original itself. */
  readonly proxy: object;
  readonly isUnwatched?: boolean;
  /** If the original is watched through accessors, adds one for an attribute, so that a later assignment is noticed. */
  reserve?(key: string | symbol): void;
}

function readWrapperKey(value: unknown): Wrapper | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  try {
    return (value as { [WRAPPER]?: Wrapper })[WRAPPER];
  } catch {
    // Somebody else's proxy, revoked or strict about its keys.
    return undefined;
  }
}

export function wrapperOf(value: unknown): Wrapper | undefined {
  const wrapper = readWrapperKey(value);
  return wrapper !== undefined && wrapper.proxy === value ? wrapper : undefined;
}

/**
 * Like `wrapperOf`, but also for an original that is watched through accessors, such as `this` in a class with private
 * members.
 */
export function wrapperAround(value: unknown): Wrapper | undefined {
  const wrapper = readWrapperKey(value);
  return wrapper?.proxy === value || wrapper?.raw === value ? wrapper : undefined;
}

/**
 * Returns the original of a watched object, or of its nested data. Any other value comes back as it is.
 *
 * The original of an object that is watched in place, or that has private members, still hands out its nested
 * data as proxies. To clone such an object, clone `engine.snapshot(object)`.
 *
 * @example
 * const original = new Order();
 * unwrap(engine.watch(original)) === original; // => true
 */
export function unwrap<T>(value: T): T {
  const wrapper = readWrapperKey(value);
  return wrapper !== undefined && wrapper.proxy === value ? (wrapper.raw as T) : value;
}

/**
 * Tells whether a value is a watched object, or nested data that was read from one.
 *
 * @example
 * [isWatched(order), isWatched(order.tags), isWatched(unwrap(order))]; // => [true, true, false]
 */
export function isWatched(value: unknown): boolean {
  const wrapper = wrapperOf(value);
  return wrapper !== undefined && !wrapper.isUnwatched;
}

/** The ESM and the CommonJS copy of volute share one table, as the drafts of one may meet the facts of the other. */
const ORIGINS: unique symbol = Symbol.for('volute.origins');
const shared = globalThis as { [ORIGINS]?: WeakMap<object, object> };

/** Gives a working copy the identity of the instance that it was made from. */
export function noteOrigin(copy: object, origin: object): void {
  shared[ORIGINS] ??= new WeakMap();
  shared[ORIGINS].set(copy, origin);
}

/** The object that a proxy or a working copy stands for. */
export function identityOf(value: object): object {
  const raw = unwrap(value);
  return shared[ORIGINS]?.get(raw) ?? raw;
}
