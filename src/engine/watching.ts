import type { Kernel } from '../cascade/kernel';
import type { Registry } from '../conclusions/registry';
import type { FilterData } from '../filters/data';
import { namesIn, pathsIn } from '../filters/names';
import { prototypesNeededBy } from '../rules/index/keys';
import { UsageError } from '../values/errors';
import { unwrap, wrapperAround } from '../values/identity';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import type { Node } from '../watch/node';
import { checkWatchable, type WatchOptions, watch } from '../watch/watch';
import type { Watcher } from '../watch/watcher';

// Watching and unwatching an object, which concerns the watcher, the conclusions and the plug-ins together.

type Parts = Kernel & { readonly conclusions: Registry };

export function watchWithBases<T extends object>(
  kernel: Parts,
  object: T,
  options: WatchOptions<T> | undefined,
): T {
  const { watcher, conclusions } = kernel;
  const baseValues = options?.baseValues;
  if (baseValues === undefined) return watch(watcher, object, options);
  checkWatchable(watcher, object, options);
  let watched = object;
  kernel.unrefused(() => {
    conclusions.restoreBases(unwrap(object), baseValues);
    watched = watch(watcher, object, options);
  });
  return watched;
}

export function unwatch<T extends object>(kernel: Parts, object: T): T {
  if (!isObject(object)) throw new UsageError(`unwatch() takes an object, not ${show(object)}.`);
  const { watcher, conclusions } = kernel;
  const node = watcher.find(object);
  if (!node?.config.isRoot) {
    if ((node ?? (wrapperAround(object) as Node | undefined))?.isUnwatched !== false) return unwrap(object);
    throw new UsageError(
      `unwatch() takes an object that this engine watches, and ${show(object)} is ${node ? 'part of another object' : "another engine's"}.`,
    );
  }
  if (kernel.graph.running !== undefined)
    throw new UsageError('unwatch() is not for the function of a conclusion or a requirement. Use do().');
  kernel.transaction((cascade) => {
    const { options } = node.config;
    kernel.graph.settlePrivate();
    for (const plugin of kernel.plugins) plugin.unwatched?.(node.proxy);
    kernel.signals.unwatched(node.raw, cascade);
    conclusions.release(node);
    watcher.unwatch(node);
    cascade.addAction({
      undo: () => void watcher.watch(node.raw, { ...options, isInPlace: node.proxy === node.raw }),
    });
  });
  return node.raw as T;
}

/** An original has no trap for an attribute that it lacks, so those that have accessors learn of a new name at once. */
export function reserveNames(watcher: Watcher, filters: readonly FilterData[]): void {
  const nodes = watcher.nodesWithAccessors();
  if (nodes.length === 0) return;
  const prototypes = prototypesNeededBy(filters);
  const names = filters.flatMap((filter) => [...namesIn(filter), ...pathsIn(filter)]);
  for (const node of nodes) {
    if (prototypes?.some((it) => Object.prototype.isPrototypeOf.call(it, node.raw)) === false) continue;
    for (const [name] of names) if (name !== undefined && name !== '*') node.reserve?.(name);
  }
}
