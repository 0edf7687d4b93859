import type { FilterData } from '../filters/data';
import { namesIn, pathsIn } from '../filters/names';
import { prototypesNeededBy } from '../rules/index/keys';
import { UsageError } from '../values/errors';
import { unwrap, wrapperAround } from '../values/identity';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import type { Node } from '../watch/node';
import { checkWatchable, type WatchOptions, watch } from '../watch/watch';
import type { Backstage } from './core';

// Taking an object up and letting go of it, for the watcher, the conclusions and the layers together.

type Parts = Pick<Backstage, 'kernel' | 'watcher' | 'registry'>;

export function watchWithBases<T extends object>(
  { kernel, watcher, registry }: Parts,
  object: T,
  options: WatchOptions<T> | undefined,
): T {
  const baseValues = options?.baseValues;
  if (baseValues === undefined) return watch(watcher, object, options);
  checkWatchable(watcher, object, options);
  let watched = object;
  kernel.unrefused(() => {
    registry.restoreBases(unwrap(object), baseValues);
    watched = watch(watcher, object, options);
  });
  return watched;
}

export function unwatch<T extends object>({ kernel, watcher, registry }: Parts, object: T): T {
  if (!isObject(object)) throw new UsageError(`unwatch() takes an object, not ${show(object)}.`);
  const node = watcher.find(object);
  if (!node?.config.isRoot) {
    if ((node ?? (wrapperAround(object) as Node | undefined))?.isUnwatched !== false) return unwrap(object);
    throw new UsageError(
      `unwatch() takes an object that this engine watches, and ${show(object)} is ${node ? 'part of another object' : "another engine's"}.`,
    );
  }
  if (kernel.reads.run !== undefined)
    throw new UsageError('unwatch() is not for the function of a conclusion or a requirement. Use do().');
  kernel.transaction((cascade) => {
    const { options } = node.config;
    kernel.reads.provideAll();
    for (const act of kernel.acts) act.release(node.proxy);
    registry.release(node);
    watcher.unwatch(node);
    cascade.addEffect({
      undo: () => void watcher.watch(node.raw, { ...options, isInPlace: node.proxy === node.raw }),
    });
  });
  return node.raw as T;
}

/** An original has no trap for an attribute that it lacks, so those that have accessors learn of a new name at once. */
export function reserveNames({ watcher }: Parts, filters: readonly FilterData[]): void {
  const nodes = watcher.nodesWithAccessors();
  if (nodes.length === 0) return;
  const prototypes = prototypesNeededBy(filters);
  const names = filters.flatMap((filter) => [...namesIn(filter), ...pathsIn(filter)]);
  for (const node of nodes) {
    if (prototypes?.some((it) => Object.prototype.isPrototypeOf.call(it, node.raw)) === false) continue;
    for (const [name] of names) if (name !== undefined && name !== '*') node.reserve?.(name);
  }
}
