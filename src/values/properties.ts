// Own properties, also those that are diverted. A diverted property holds data, but is an accessor to all
// code except that which comes through here.

/** Where a diverted property keeps its value. */
export interface Slot {
  value: unknown;
}

const slots = new WeakMap<object, Slot>();

export function dataDescriptor(value: unknown, enumerable = true): PropertyDescriptor {
  return { value, enumerable, writable: true, configurable: true };
}

export function ownProperty(holder: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
  const slot = descriptor?.get && slots.get(descriptor.get);
  return slot === undefined ? descriptor : dataDescriptor(slot.value, descriptor?.enumerable);
}

/** A diverted property stays so if only its value is to change. */
export function defineOwn(holder: object, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
  const { get, enumerable } = Reflect.getOwnPropertyDescriptor(holder, key) ?? {};
  const slot = get && slots.get(get);
  if (slot === undefined) return Reflect.defineProperty(holder, key, descriptor);
  const wanted = { ...dataDescriptor(slot.value, enumerable), ...descriptor };
  const isAccessor = 'get' in descriptor || 'set' in descriptor;
  if (isAccessor || !wanted.writable || !wanted.configurable || wanted.enumerable !== enumerable) {
    restore(holder, key);
    return Reflect.defineProperty(holder, key, descriptor);
  }
  slot.value = wanted.value;
  return true;
}

/** Sends the reads and writes of a plain, writable property to two functions. Other properties stay as they are. */
export function divert(
  holder: object,
  key: PropertyKey,
  read: () => unknown,
  write: (value: unknown, receiver: object) => void,
): void {
  const { value, writable, configurable } = Reflect.getOwnPropertyDescriptor(holder, key) ?? {};
  if (!writable || !configurable) return;
  slots.set(read, { value });
  Reflect.defineProperty(holder, key, {
    get: read,
    set(this: object, given: unknown) {
      write(given, this);
    },
  });
}

export function restore(holder: object, key: PropertyKey): void {
  const { get } = Reflect.getOwnPropertyDescriptor(holder, key) ?? {};
  const slot = get && slots.get(get);
  if (slot !== undefined) Reflect.defineProperty(holder, key, { value: slot.value, writable: true });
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
