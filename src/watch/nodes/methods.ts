import type { AnyFunction } from '../../values/kinds';
import { type Node, nodeOf } from '../node';

export type Method<T extends object> = (node: Node<T>, args: unknown[], native: AnyFunction) => unknown;

/** Stand-ins for built-in methods, by name. On anything that is not watched they do as the built-in does. */
export function standIns<T extends object>(
  prototype: T,
  methods: Record<PropertyKey, Method<T>>,
): Map<PropertyKey, AnyFunction> {
  const entries = Reflect.ownKeys(methods).map((name): [PropertyKey, AnyFunction] => {
    const native = Reflect.get(prototype, name) as AnyFunction;
    const method = methods[name] as Method<T>;
    return [
      name,
      function standIn(...args) {
        const node = nodeOf(this) as Node<T> | undefined;
        return node === undefined ? native.apply(this, args) : method(node, args, native);
      },
    ];
  });
  return new Map(entries);
}
