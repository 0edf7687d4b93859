import { WRAPPER } from './identity';
import { type Fields, isObject } from './kinds';
import { isLibraryKey, isManaged } from './libraries';

// Access to an object's own properties as its user defined them. To watch an original, volute may divert a property:
// replace it with an accessor, or add an accessor where there was none. These functions see through such accessors.

interface Diverted {
  /** The property that the accessor stands for, if the object has one. */
  descriptor: PropertyDescriptor | undefined;
}

/** Keyed by the accessor's getter, so that an entry is dropped when other code deletes or redefines the property. */
const diverted = new WeakMap<object, Diverted>();

export function dataDescriptor(value: unknown, enumerable = true): PropertyDescriptor {
  return { value, enumerable, writable: true, configurable: true };
}

function divertedBy(actual: PropertyDescriptor | undefined): Diverted | undefined {
  return actual?.get && diverted.get(actual.get);
}

export function isDiverted(holder: object, key: PropertyKey): boolean {
  return divertedBy(Reflect.getOwnPropertyDescriptor(holder, key)) !== undefined;
}

/** A property as it would be defined if it were not diverted. */
export function ownDescriptor(holder: object, key: PropertyKey): PropertyDescriptor | undefined {
  const actual = Reflect.getOwnPropertyDescriptor(holder, key);
  const entry = divertedBy(actual);
  if (entry === undefined) {
    // Vue's proxies wrap a value that is read, but not the value in a descriptor.
    if (actual?.writable && isObject(actual.value)) actual.value = (holder as Fields)[key];
    return key === WRAPPER ? undefined : actual;
  }
  const { descriptor } = entry;
  if (descriptor === undefined || actual?.configurable) return descriptor && { ...descriptor };
  // An accessor looks the same whether its object is sealed or frozen, so the data property at WRAPPER is asked.
  const isFrozen = descriptor.writable && !Reflect.getOwnPropertyDescriptor(holder, WRAPPER)?.writable;
  return { ...descriptor, configurable: false, ...(isFrozen && { writable: false }) };
}

function isManagedAttribute(holder: object, descriptor: PropertyDescriptor | undefined): boolean {
  return Boolean(descriptor?.set && descriptor.get && descriptor.enumerable) && isManaged(holder);
}

/** Like `ownDescriptor`, but an attribute that another library keeps behind accessors is described as data. */
export function ownProperty(holder: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = ownDescriptor(holder, key);
  if (descriptor?.get === undefined || !isManagedAttribute(holder, descriptor)) return descriptor;
  return dataDescriptor(descriptor.get.call(holder));
}

/** Like `ownProperty`, but `undefined` for the bookkeeping that another library has added to the object. */
export function ownField(holder: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = ownProperty(holder, key);
  const isHidden = descriptor?.enumerable === false;
  return isHidden && (isLibraryKey(key) || (descriptor.get && isManaged(holder))) ? undefined : descriptor;
}

export function hasOwn(holder: object, key: PropertyKey): boolean {
  return Object.hasOwn(holder, key) && ownDescriptor(holder, key) !== undefined;
}

export function ownKeys(holder: object): (string | symbol)[] {
  // These two together take half as long as `Reflect.ownKeys`.
  const names: (string | symbol)[] = Object.getOwnPropertyNames(holder);
  const symbols = Object.getOwnPropertySymbols(holder);
  if (symbols.length === 0) return names;
  const keys = names.concat(symbols);
  return symbols.includes(WRAPPER) ? keys.filter((key) => hasOwn(holder, key)) : keys;
}

/**
 * Defines an own property. It assigns where that has the same effect, as other libraries' proxies notice only
 * assignments.
 */
export function defineOwn(holder: object, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
  const actual = Reflect.getOwnPropertyDescriptor(holder, key);
  const entry = divertedBy(actual);
  const current = entry === undefined ? actual : ownDescriptor(holder, key);
  const { value, writable, configurable, enumerable = current?.enumerable } = descriptor;
  const setsValue = 'value' in descriptor && writable !== false && configurable !== false;
  if (setsValue && enumerable === current?.enumerable) {
    if (isManagedAttribute(holder, current)) current?.set?.call(holder, value);
    else if (!current?.writable) return redefine(holder, key, descriptor);
    else if (entry === undefined) return Reflect.set(holder, key, value);
    else (entry.descriptor as PropertyDescriptor).value = value;
    return true;
  }
  const addsPlainly = setsValue && writable && configurable && enumerable && !(key in holder);
  return addsPlainly ? Reflect.set(holder, key, value) : redefine(holder, key, descriptor);
}

function redefine(holder: object, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
  restore(holder, key);
  return Reflect.defineProperty(holder, key, descriptor);
}

/** Sends the reads and writes of a key to an accessor. Returns false if the property does not allow that. */
export function divert(
  holder: object,
  key: PropertyKey,
  get: (this: object) => unknown,
  set: (this: object, value: unknown) => void,
): boolean {
  const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
  if (divertedBy(descriptor) !== undefined) return true;
  if (descriptor?.writable === false) return false;
  diverted.set(get, { descriptor });
  const enumerable = descriptor?.enumerable ?? false;
  return Reflect.defineProperty(holder, key, { get, set, enumerable, configurable: true });
}

export function restore(holder: object, key: PropertyKey): void {
  const entry = divertedBy(Reflect.getOwnPropertyDescriptor(holder, key));
  if (entry?.descriptor !== undefined) Reflect.defineProperty(holder, key, entry.descriptor);
  else if (entry !== undefined) Reflect.deleteProperty(holder, key);
}

/** The nearest definition of a property that an object inherits, and the prototype that has it. */
export function inherited(object: object, key: PropertyKey): [PropertyDescriptor, object] | undefined {
  if (!(key in object)) return undefined;
  for (let above = Object.getPrototypeOf(object); above !== null; above = Object.getPrototypeOf(above)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(above, key);
    if (descriptor !== undefined) return [descriptor, above];
  }
  return undefined;
}

/** The own or inherited property that a read or an assignment of a key would use. */
export function propertyOf(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  return ownProperty(object, key) ?? inherited(object, key)?.[0];
}

/** `key in object`, as it would be with nothing diverted. */
export function hasProperty(object: object, key: PropertyKey): boolean {
  return key in object && (!isDiverted(object, key) || propertyOf(object, key) !== undefined);
}

/** The value of a property, or `undefined` if its getter throws. */
export function readIfPossible(holder: object, key: PropertyKey): unknown {
  try {
    return Reflect.get(holder, key);
  } catch {
    return undefined;
  }
}
