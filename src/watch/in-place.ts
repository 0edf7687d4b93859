import { UsageError } from '../values/errors';
import { classNameOf, isConstant, isInstance } from '../values/kinds';
import { ownProperty } from '../values/properties';
import type { Node } from './node';

function canBeInPlace(raw: object): boolean {
  const isFixed = (key: string): boolean =>
    !Reflect.getOwnPropertyDescriptor(raw, key)?.configurable && ownProperty(raw, key)?.writable === true;
  return Object.isExtensible(raw) && !Array.isArray(raw) && !Object.keys(raw).some(isFixed);
}

/** Whoever holds an object that is watched in place may also hold the originals of its parts, as an ORM does. */
export function followsInPlace({ proxy, raw }: Node, value: object): boolean {
  return proxy === raw && isInstance(value) && !isConstant(value) && canBeInPlace(value);
}

export function checkInPlace(raw: object, node: Node | undefined): void {
  const subject = `This ${classNameOf(raw)} cannot be watched in place`;
  if (node !== undefined && node.proxy !== raw) {
    throw new UsageError(
      `${subject}, as it already has a proxy. Watch it before anything leads to it, or name its class in createEngine({ inPlace }).`,
    );
  }
  if (!canBeInPlace(raw)) {
    throw new UsageError(
      `${subject}, as its attributes cannot be redefined: it is sealed, frozen, an array or an instance that MobX observes. Leave inPlace out.`,
    );
  }
}
