import { type Fields, isObject } from '../../values/kinds';
import { readerOf } from '../../values/paths';
import { dataDescriptor } from '../../values/properties';
import { folded } from '../files/sheet';

/** The steps of a name. In one such as "No. of items", the dot is part of the name. */
export function pathOf(name: string): string[] {
  const steps = name.split('.');
  return steps.every((step) => step !== '' && step === step.trim()) ? steps : [name];
}

/** Builds a nested object from paths and values. A path that runs through another's value becomes one dotted key. */
export function nested(entries: readonly (readonly [path: readonly string[], value: unknown])[]): Fields {
  const root: Fields = {};
  const put = (holder: Fields, key: string, value: unknown): unknown => {
    if (key === '__proto__') Reflect.defineProperty(holder, key, dataDescriptor(value));
    else holder[key] = value;
    return value;
  };
  for (const [path, value] of entries) {
    const isBlocked =
      path.length > 1 &&
      entries.some(([other]) => other.length < path.length && other.every((step, i) => step === path[i]));
    const steps = isBlocked ? [path.join('.')] : path;
    let holder = root;
    for (const step of steps.slice(0, -1))
      holder = (Object.hasOwn(holder, step) ? holder[step] : put(holder, step, {})) as Fields;
    put(holder, steps.at(-1) as string, value);
  }
  return root;
}

/** The name as some facts spell it, if they lack it and have one that differs only in case or spacing. */
export function otherSpellingOf(facts: object, name: string): string | undefined {
  if (name in facts) return undefined;
  const keyIn = (holder: unknown, wanted: string): string | undefined => {
    if (!isObject(holder)) return undefined;
    if (wanted in holder) return wanted;
    const keys = [...Object.keys(holder), ...Object.getOwnPropertyNames(Object.getPrototypeOf(holder) ?? {})];
    return keys.find((key) => folded(key) === folded(wanted) && !(key in Object.prototype));
  };
  const steps: string[] = [];
  let holder: unknown = facts;
  for (const step of pathOf(name)) {
    const key = keyIn(holder, step);
    if (key === undefined) return undefined;
    steps.push(key);
    holder = readerOf(key)(holder as object);
  }
  return steps.join('.') === name ? undefined : steps.join('.');
}

/** The value of an attribute or a path, also where the facts spell it otherwise. */
export function readFact(facts: object, name: string): unknown {
  return readerOf(otherSpellingOf(facts, name) ?? name)(facts);
}
