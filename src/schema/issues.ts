import type { Failure } from '../plugin';
import { isError, isObject } from '../values/kinds';
import { keyFor, stepIfPossible } from '../values/paths';
import { hasProperty } from '../values/properties';
import { show } from '../values/show';

/** One thing that is wrong with the input of a schema. A declaration file can spell out an alias that is not exported. */
export type Issue = {
  readonly message: string;
  /** The keys that lead to it, with the indexes of lists as numbers. It is empty for the input as a whole. */
  readonly path: readonly PropertyKey[];
};

export const messageOf = (error: unknown): string => (isError(error) ? error.message : show(error));

/** A failure of an instance that lies at the path `above`. */
export function issueOf({ message, keys, object, path: shown }: Failure, above: readonly string[]): Issue {
  if (keys.length > 1 && hasProperty(object, shown)) return { message, path: [...above, shown] };
  const path: PropertyKey[] = [...above];
  let holder: unknown = object;
  for (const key of keys as readonly (string | symbol)[]) {
    const found = isObject(holder) ? keyFor(holder, key) : key;
    path.push(['string', 'number', 'symbol'].includes(typeof found) ? (found as PropertyKey) : show(found));
    holder = stepIfPossible(holder, key);
  }
  return { message, path };
}
