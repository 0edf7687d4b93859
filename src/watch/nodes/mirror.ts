import { WRAPPER } from '../../values/identity';
import type { AnyFunction, Fields } from '../../values/kinds';
import { dataDescriptor } from '../../values/properties';
import { PropertyEdit } from '../edits/property-edit';
import {
  addedMembers,
  type Container,
  callOnContainer,
  readOnContainer,
  subclassMethod,
} from './collection-subclass';

/**
 * Makes a real Map, Set or Date stand in for the original of a node. Much code asks the engine what a value is,
 * and a proxy fails that test: lodash would copy it empty, and `Intl`, `structuredClone` and database drivers
 * would refuse it. The mirror has hidden methods of its own, which lead to the node.
 */
export function asMirror<T extends object>(
  mirror: T,
  node: Container<T>,
  methods: Map<PropertyKey, AnyFunction>,
): T {
  const raw = node.raw as Fields;
  const define = (key: PropertyKey, descriptor: PropertyDescriptor): boolean =>
    Reflect.defineProperty(mirror, key, { configurable: true, ...descriptor });
  Object.setPrototypeOf(mirror, Object.getPrototypeOf(raw));
  define(WRAPPER, { value: node });
  for (const [name, method] of methods) define(name, dataDescriptor(method, false));
  for (const [key, { value, get, set }] of addedMembers(raw)) {
    if (typeof value === 'function') define(key, dataDescriptor(subclassMethod(value), false));
    else if (get !== undefined || set !== undefined) {
      define(key, {
        get: () => readOnContainer(node, key),
        set: set && ((given) => callOnContainer(node, set, [given])),
      });
    }
  }
  for (const key of Object.keys(raw)) {
    define(key, {
      enumerable: true,
      get() {
        node.config.graph.read(node, key);
        return raw[key];
      },
      set(value) {
        const previous = raw[key];
        raw[key] = value;
        if (!Object.is(previous, value))
          node.config.watcher.announce(new PropertyEdit(node, key, previous, value));
      },
    });
  }
  return mirror;
}
