import { WRAPPER } from './identity';
import { type Fields, isObject } from './kinds';
import { isLibraryKey, isManaged } from './libraries';

// The own properties of an object as its user knows them. Volute may have diverted one: that is, replaced it with
// an accessor, or added an accessor where there was none. Only the code here sees what lies behind such an accessor.

interface Diverted {
  /** The property that the accessor stands for, if the object has one. */
  descriptor: PropertyDescriptor | undefined;
}

/** By the getter, so that an entry goes when other code deletes or redefines the property. */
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
    // Vue's proxies give what they hold wrapped, but describe it bare.
    if (actual?.writable && isObject(actual.value)) actual.value = (holder as Fields)[key];
    return key === WRAPPER ? undefined : actual;
  }
  const { descriptor } = entry;
  if (descriptor === undefined || actual?.configurable) return descriptor && { ...descriptor };
  // Sealing and freezing do the same to an accessor. Only a data property tells which it was.
  const isFrozen = descriptor.writable && !Reflect.getOwnPropertyDescriptor(holder, WRAPPER)?.writable;
  return { ...descriptor, configurable: false, ...(isFrozen && { writable: false }) };
}

function isManagedAttribute(holder: object, descriptor: PropertyDescriptor | undefined): boolean {
  return Boolean(descriptor?.set && descriptor.get && descriptor.enumerable) && isManaged(holder);
}

/** The same, with an attribute that another library keeps behind accessors given as data. */
export function ownProperty(holder: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = ownDescriptor(holder, key);
  if (descriptor?.get === undefined || !isManagedAttribute(holder, descriptor)) return descriptor;
  return dataDescriptor(descriptor.get.call(holder));
}

/** The same, but nothing for what another library has added to the object for itself. */
export function ownField(holder: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = ownProperty(holder, key);
  const isHidden = descriptor?.enumerable === false;
  return isHidden && (isLibraryKey(key) || (descriptor.get && isManaged(holder))) ? undefined : descriptor;
}

export function hasOwn(holder: object, key: PropertyKey): boolean {
  return Object.hasOwn(holder, key) && ownDescriptor(holder, key) !== undefined;
}

export function ownKeys(holder: object): (string | symbol)[] {
  const keys = Reflect.ownKeys(holder);
  return Object.hasOwn(holder, WRAPPER) ? keys.filter((key) => hasOwn(holder, key)) : keys;
}

/** Where an assignment has the same effect, it makes one, as the proxies of other libraries hear nothing else. */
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

/** Sends the reads and writes of a key to an accessor, and answers whether they go there. Not all properties allow it. */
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

/** The definition that a read or an assignment of a key would meet. */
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
