import type { AnyFunction } from '../../values/kinds';
import { type Node, nodeOf } from '../node';

export type Method<N extends Node> = (node: N, args: unknown[], native: AnyFunction) => unknown;

/** Stand-ins for built-in methods, by name. On anything that is not watched they do as the built-in does. */
export function standIns<N extends Node>(
  prototype: object,
  methods: Record<PropertyKey, Method<N>>,
): Map<PropertyKey, AnyFunction> {
  const entries = Reflect.ownKeys(methods).map((name): [PropertyKey, AnyFunction] => {
    const native = Reflect.get(prototype, name) as AnyFunction;
    const method = methods[name] as Method<N>;
    return [
      name,
      function standIn(...args) {
        const node = nodeOf(this) as N | undefined;
        return node === undefined ? native.apply(this, args) : method(node, args, native);
      },
    ];
  });
  return new Map(entries);
}

/**
 * The one stand-in that `known` has for a user's function, so that `a.method === b.method` as ever. It has the
 * name and the properties of the function.
 */
export function standInFor(
  known: WeakMap<AnyFunction, AnyFunction>,
  fn: AnyFunction,
  call: (node: Node | undefined, self: unknown, args: unknown[]) => unknown,
): AnyFunction {
  let standIn = known.get(fn);
  if (standIn === undefined) {
    standIn = new Proxy(fn, { apply: (_, self, args) => call(nodeOf(self), self, args) });
    known.set(fn, standIn).set(standIn, standIn);
  }
  return standIn;
}
