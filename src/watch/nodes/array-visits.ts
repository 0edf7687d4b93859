import type { AnyFunction } from '../../values/kinds';
import type { Node } from '../node';
import type { Method } from './methods';

// A built-in that goes through a proxy sets off two traps for each item, with its index as text. These go through the
// original, and hand on each item as a read would give it.

export interface Visited extends Node<unknown[]> {
  /** Answers false if the built-in has to go through the proxy after all. */
  beginVisit(): boolean;
}

const eachItem: Method<Visited> = (node, args, native) => {
  const [callback, self] = args as [AnyFunction, unknown];
  if (typeof callback !== 'function' || !node.beginVisit()) return native.apply(node.proxy, args);
  return native.call(node.raw, (item: unknown, index: number) =>
    callback.call(self, node.config.watcher.read(node, index, item), index, node.proxy),
  );
};

const fold: Method<Visited> = (node, args, native) => {
  const [callback, first] = args as [AnyFunction, unknown];
  if (typeof callback !== 'function' || args.length < 2 || !node.beginVisit())
    return native.apply(node.proxy, args);
  const step = (sum: unknown, item: unknown, index: number): unknown =>
    callback(sum, node.config.watcher.read(node, index, item), index, node.proxy);
  return native.call(node.raw, step, first);
};

export const visits: Record<string, Method<Visited>> = {
  every: eachItem,
  findIndex: eachItem,
  flatMap: eachItem,
  forEach: eachItem,
  map: eachItem,
  some: eachItem,
  reduce: fold,
  reduceRight: fold,
};
