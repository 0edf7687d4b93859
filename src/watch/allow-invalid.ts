import { forEachItem, standaloneCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import { isInstance, isObject } from '../values/kinds';
import type { Node } from './node';

/** Whether an object may break its requirements: by its own option, or for as long as a deep form holds it. */
export function mayBeInvalid({ raw, config: { options, watcher } }: Node): boolean {
  if (options?.allowsInvalid !== undefined) return options.allowsInvalid;
  const form = options?.form?.deref();
  if (!form?.config.options?.allowsInvalid) return false;
  const held = new Set([form.raw]);
  for (const holder of held) {
    const items = isInstance(holder) ? standaloneCopy(holder, watcher.find(holder)?.state) : holder;
    forEachItem(items, (item) => isObject(item) && watcher.find(item) && held.add(unwrap(item)));
    if (held.has(raw)) return true;
  }
  return false;
}
