import { forEachItem, standaloneCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import { isInstance, isObject, isSet, kindOf } from '../values/kinds';
import type { Filling } from './fill';
import type { Input } from './input';

/** An instance in the value of a schema. */
export interface Instance {
  readonly object: object;
  readonly path: readonly PropertyKey[];
  /** Whether it came with the input and could not be copied, so that nothing may write to it. */
  readonly isKept: boolean;
}

/** Where an object was found. Only an instance has its whole path worked out, as data may be very deep. */
type Place = { readonly above: Place; readonly key: PropertyKey } | undefined;

/** The instances in a value, outermost first. Those that its class shares among all its instances are left out. */
export function instancesIn(value: object, input: Input, { values, filled, sampleAt }: Filling): Instance[] {
  const instances: Instance[] = [];
  const places = new Map<object, Place>([[value, undefined]]);
  for (const [object, place] of places) {
    const origin = input.objects.get(object);
    const isCopied = origin === 'copied';
    if (origin === undefined && place !== undefined && !filled.has(object)) {
      const sample = isInstance(object) ? sampleAt(pathOf(place)) : undefined;
      if (unwrap(sample) === object) continue;
    }
    if (isInstance(object)) instances.push({ object, path: pathOf(place), isKept: origin === 'kept' });
    if (origin === 'kept') continue;
    let index = 0;
    forEachItem(isInstance(object) && !isCopied ? standaloneCopy(object) : object, (item, key) => {
      const here = { above: place, key: isSet(object) ? index++ : (key as PropertyKey) };
      if (!isObject(item) || values.has(item) || places.has(unwrap(item))) return;
      if (isInstance(item) || kindOf(item) !== undefined) places.set(unwrap(item), here);
    });
  }
  return instances;
}

function pathOf(place: Place): PropertyKey[] {
  const path: PropertyKey[] = [];
  for (let at = place; at !== undefined; at = at.above) path.push(at.key);
  return path.reverse();
}
