import { same } from '../../values/equal';
import { isError, isObject, kindOf, prototypesOf } from '../../values/kinds';
import { inherited, ownProperty } from '../../values/properties';

// A proxy cannot stand in for `this` in code that uses private members, and the language has no way to ask
// whether a class has any. So we try: its getters on a stand-in, and failing that its methods on the proxy.

/** What engines, and the helpers of compilers, say when `this` is not the object that holds a member. */
const WRONG_THIS =
  /private (?:member|field|method|element|name|getter|setter)|receiver must be|incompatible (?:receiver|proxy|object)|illegal invocation|this is not a|"this" must be|called on an object that does not implement/i;

export function isAboutThis(error: unknown): boolean {
  return isError(error) && error.name === 'TypeError' && WRONG_THIS.test(error.message);
}

type Answer = { readonly value: unknown } | { readonly error: unknown };

function answerOf(prototype: object, key: PropertyKey, self: object): Answer {
  try {
    return { value: Reflect.get(prototype, key, self) };
  } catch (error) {
    return { error };
  }
}

/**
 * Whether a getter gives its answer only for the very object. The stand-in has the primitives of `raw`, and
 * ends the call at anything else, so that a getter which loads or caches gets no chance to.
 */
function needsItsObject(prototype: object, key: PropertyKey, raw: object): boolean {
  let isUsed = false;
  const end = (): never => {
    isUsed = true;
    throw end;
  };
  const standIn = new Proxy(Object.create(prototype), {
    get(_, name) {
      const own = ownProperty(raw, name);
      isUsed = true;
      return own?.writable && Object(own.value) !== own.value ? own.value : end();
    },
    set: end,
    has: end,
    ownKeys: end,
    defineProperty: end,
    deleteProperty: end,
    getOwnPropertyDescriptor: end,
  });
  const tried = answerOf(prototype, key, standIn);
  if ('error' in tried && isAboutThis(tried.error)) return true;
  if (isUsed) return false;
  // It looked at nothing. It may have used `this` as the key of a WeakMap.
  const real = answerOf(prototype, key, raw);
  if (!('value' in real) || !('value' in tried)) return 'value' in real;
  if (same(real.value, tried.value) || (isObject(real.value) && isObject(tried.value))) return false;
  const again = answerOf(prototype, key, standIn);
  return 'value' in again && same(again.value, tried.value);
}

/** What has been found out about the instances that have one prototype. */
export class Privacy {
  /** The getters of its classes. */
  readonly getters: ReadonlySet<PropertyKey>;
  isPrivate = false;
  private readonly untried: Set<PropertyKey>;
  /** The prototypes whose code uses private members. */
  private readonly owners = new Set<object>();

  constructor(prototype: object) {
    const keys = [prototype, ...prototypesOf(prototype)].flatMap((link) =>
      Reflect.ownKeys(link).filter((key) => key !== '__proto__' && ownProperty(link, key)?.get),
    );
    this.getters = new Set(keys);
    this.untried = new Set(keys);
  }

  usesPrivate(prototype: object): boolean {
    return this.owners.has(prototype);
  }

  /** Whether the class with this prototype, or one that it extends, uses private members. */
  isPrivateFrom(prototype: object): boolean {
    return [prototype, ...prototypesOf(prototype)].some((link) => this.owners.has(link));
  }

  learn(owner: object | undefined): void {
    this.isPrivate = true;
    if (owner !== undefined) this.owners.add(owner);
  }

  /** Each getter is tried once for the class. */
  tryGetter(key: PropertyKey, raw: object): void {
    if (!this.untried.delete(key)) return;
    const owner = inherited(raw, key)?.[1];
    if (owner === undefined || this.owners.has(owner)) return;
    if (needsItsObject(owner, key, raw)) this.learn(owner);
  }

  tryGetters(raw: object): void {
    if (this.untried.size > 0) for (const key of this.untried) this.tryGetter(key, raw);
  }
}

const known = new WeakMap<object, Privacy>();
const NO_PROTOTYPE = {};

export function privacyOf(prototype: object | null): Privacy {
  let privacy = known.get(prototype ?? NO_PROTOTYPE);
  if (privacy === undefined) {
    privacy = new Privacy(prototype ?? NO_PROTOTYPE);
    known.set(prototype ?? NO_PROTOTYPE, privacy);
  }
  return privacy;
}

/** Whether a copy of an object would lack some of its state. */
export function hasPrivateState(raw: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(raw);
  if (kindOf(raw) !== undefined) return false;
  const privacy = privacyOf(prototype);
  privacy.tryGetters(raw);
  return privacy.isPrivate;
}

/** The getters of an instance that has private state. Those of other objects work on a copy. */
export function privateGettersOf(raw: object): Iterable<PropertyKey> {
  return hasPrivateState(raw) ? privacyOf(Object.getPrototypeOf(raw)).getters : [];
}
