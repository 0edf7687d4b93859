// Other libraries wrap data too: Vue and Mongoose in proxies, MobX and MikroORM in accessors. Such data has to be
// changed as its users would change it, by assignments and by its own methods, or the library never hears of it.

/** The keys under which MobX, MikroORM, Vue 2 and Mongoose keep their own records of an object. */
export function isLibraryKey(key: PropertyKey): boolean {
  return typeof key === 'symbol'
    ? key.description === 'mobx administration'
    : key === '__helper' || key === '__ob__' || key === '$__';
}

/** Whether a library has turned the attributes of an object into accessors, and keeps their values itself. */
export function isManaged(holder: object): boolean {
  return (
    Object.hasOwn(holder, '__helper') ||
    Object.hasOwn(holder, '__ob__') ||
    Object.getOwnPropertySymbols(holder).some(isLibraryKey)
  );
}

/** Whether another library has replaced the methods of an array, as Vue, MobX and Mongoose do. */
export function isWrappedArray(array: unknown[]): boolean {
  return array.push !== Array.prototype.push && array.push !== Object.getPrototypeOf(array)?.push;
}

/** MobX's Maps and Sets have the usual methods, but do not extend `Map` or `Set`. */
export function mobxKindOf(prototype: object): 'map' | 'set' | undefined {
  if (Object.hasOwn(prototype, 'isMobXObservableMap')) return 'map';
  return Object.hasOwn(prototype, 'isMobXObservableSet') ? 'set' : undefined;
}

interface MikroEntity {
  readonly __gettersDefined?: boolean;
  readonly __factory?: { readonly em?: { assign?(entity: object, data: object): unknown } };
}

/**
 * When MikroORM first meets an entity, it deletes the attributes and defines its own, which would remove volute's
 * accessors. An empty `assign` has it do that before they are there.
 */
export function letLibraryRedefine(raw: MikroEntity): void {
  if ('__helper' in raw && !raw.__gettersDefined) raw.__factory?.em?.assign?.(raw, {});
}
