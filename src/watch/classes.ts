import { type AnyFunction, isClass, kindOf, prototypesOf } from '../values/kinds';

// A proxy cannot stand in for `this` in code that uses private members, and never is the `this` of an
// arrow function. The language has no way to ask about either, so we read the source.

/** Private members as written, as TypeScript, Babel, esbuild and SWC compile them, and as a WeakMap. */
const USES_PRIVATE =
  /\.#|#[A-Za-z_$][\w$]* in\s|__private(?:Get|Set|Add|In|Method)|_class_?[pP]rivate|\.(?:get|set)\(this\s*[,)]/;
/** Captures whose private member it is. */
const PRIVATE_ACCESS =
  /([\w$]*)\??\.#|#[A-Za-z_$][\w$]* in\s+([\w$]*)|(?:__private[A-Z]|_class_?[pP]rivate)\w*\)?\(\s*([\w$]*)/g;
const NATIVE_CODE = /\{\s*\[native code\]\s*\}\s*$/;
const STARTS_AS_ARROW = /^(?:async\s*)?(?:\(|[\w$]+\s*=>)/;

export interface Privacy {
  /** Whether its methods also reach into the private members of other instances. */
  readonly peeks: boolean;
  readonly getters: readonly PropertyKey[];
}

const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);

/** The source of the one class that a prototype belongs to, with any methods added to it later. */
function ownSourceOf(prototype: object): string {
  const descriptors = Reflect.ownKeys(prototype).map((key) =>
    Reflect.getOwnPropertyDescriptor(prototype, key),
  );
  const functions = descriptors.flatMap((descriptor) => [
    descriptor?.value,
    descriptor?.get,
    descriptor?.set,
  ]);
  return functions
    .filter((fn) => typeof fn === 'function')
    .map(sourceOf)
    .join('\n');
}

/** Built-in classes keep their state in slots, which are as private as `#fields`. */
function hasSlots(prototype: object): boolean {
  const type: unknown = Reflect.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  if (!isClass(type) || type.name === 'Object' || type.name === 'Array' || type.name.endsWith('Error'))
    return false;
  return NATIVE_CODE.test(sourceOf(type));
}

function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}

export const declaresPrivate = memoized(
  (prototype: object): boolean => hasSlots(prototype) || USES_PRIVATE.test(ownSourceOf(prototype)),
);

/** What instances with this prototype need, or `undefined` for an ordinary class. */
export const privacyOf = memoized((prototype: object): Privacy | undefined => {
  const chain = prototype === Object.prototype ? [] : [prototype, ...prototypesOf(prototype)];
  if (!chain.some(declaresPrivate)) return undefined;
  const getters = chain.flatMap((link) =>
    Reflect.ownKeys(link).filter((key) => Reflect.getOwnPropertyDescriptor(link, key)?.get),
  );
  const peeks = chain.some((link) =>
    [...ownSourceOf(link).matchAll(PRIVATE_ACCESS)].some(
      ([, ...receivers]) => !['this', link.constructor.name].includes(receivers.join('')),
    ),
  );
  return { peeks, getters: [...new Set(getters)] };
});

export function hasPrivateState(raw: object): boolean {
  return kindOf(raw) === undefined && privacyOf(Object.getPrototypeOf(raw)) !== undefined;
}

/** The getters of an instance that has private state. Other objects have none that need care. */
export function gettersOf(raw: object): readonly PropertyKey[] {
  const prototype: object | null = Object.getPrototypeOf(raw);
  return (prototype && privacyOf(prototype)?.getters) ?? [];
}

/** Whether a function ignores the `this` that it is called with: an arrow that uses one, or a bound function. */
export const hasFixedThis = memoized((fn: AnyFunction): boolean => {
  const source = sourceOf(fn);
  if (NATIVE_CODE.test(source)) return String(fn.name).startsWith('bound ');
  return /\b_this\d*\b/.test(source) || (STARTS_AS_ARROW.test(source) && /\bthis\b/.test(source));
});

/** The nearest definition of a property that an object inherits, and the prototype that has it. */
export function inherited(object: object, key: PropertyKey): [PropertyDescriptor, object] | undefined {
  if (!(key in object)) return undefined;
  for (
    let prototype = Object.getPrototypeOf(object);
    prototype !== null;
    prototype = Object.getPrototypeOf(prototype)
  ) {
    const descriptor = Reflect.getOwnPropertyDescriptor(prototype, key);
    if (descriptor !== undefined) return [descriptor, prototype];
  }
  return undefined;
}
