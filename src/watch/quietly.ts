import { anObject, check } from '../values/checks';
import { UsageError } from '../values/errors';
import { type Fields, isObject } from '../values/kinds';
import { noteName } from '../values/paths';
import { dataDescriptor } from '../values/properties';
import { show } from '../values/show';
import { type NodeHost, nodeOf } from './node';

/** Writes without announcing. With a `watcher`, an original stands for its proxy. */
export function setQuietly(object: object, values: object, watcher?: NodeHost): void {
  if (!isObject(object))
    throw new UsageError(`setQuietly() takes an object to write to, not ${show(object)}.`);
  check('The second argument of setQuietly(object, { attribute: value })', values, anObject);
  const node = nodeOf(object) ?? watcher?.find(object);
  const target = (node?.proxy ?? object) as Fields;
  const assign = (): void => {
    const given: Fields = { ...values };
    for (const key of Reflect.ownKeys(given)) {
      if (key === '__proto__') Object.defineProperty(target, key, dataDescriptor(given[key]));
      else {
        noteName(target, key);
        target[key] = given[key];
      }
    }
  };
  if (node === undefined) assign();
  else node.config.watcher.quietly(assign, node);
}
