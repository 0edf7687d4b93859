import { itemAt, keysOf, putEntry } from '../../values/contents';
import { equal } from '../../values/equal';
import { isWatched, unwrap, WRAPPER } from '../../values/identity';
import { type Fields, isInstance, isKeyed, isObject, type Keyed, kindOf } from '../../values/kinds';
import { keyFor, step } from '../../values/paths';
import { dataDescriptor } from '../../values/properties';
import type { ValueClasses } from '../../values/value-classes';
import type { Difference } from '../edits/getter-edits';
import type { PathNode } from './path-trie';

// A getter may give the same array twice with other items in it. To tell that, and to say what it gave before,
// we keep a snapshot: a copy of as much of its value as rules name. Taking it reads all of that, too.

/** What each piece of a snapshot was copied from. */
const models = new WeakMap<object, object>();
const modelOf = (piece: unknown): unknown => (isObject(piece) ? (models.get(piece) ?? piece) : piece);

type Task = readonly [model: object, copy: object, pathNodes: readonly PathNode[], isWhole: boolean];

export function snapshotOf(value: unknown, named: readonly PathNode[], values: ValueClasses): unknown {
  const copies = new Map<object, object>();
  const tasks: Task[] = [];
  const start = (model: unknown, all: readonly PathNode[], isBeneathName: boolean): unknown => {
    if (!isObject(model) || values.has(model)) return model;
    const pathNodes = all.filter(({ children }) => children.size > 0);
    const isData = kindOf(model) !== undefined;
    if (!isData && (pathNodes.length === 0 || !isInstance(model))) return model;
    const known = pathNodes.length === 0 ? copies.get(model) : undefined;
    if (known !== undefined) return known;
    const copy = blankFor(model);
    models.set(copy, model);
    if (pathNodes.length === 0) copies.set(model, copy);
    const isCounted = isKeyed(model) || isBeneathName || all.some(({ ends }) => ends > 0);
    tasks.push([model, copy, pathNodes, isData && isCounted]);
    return copy;
  };
  const snapshot = start(value, named, false);
  for (const [model, copy, pathNodes, isWhole] of tasks) {
    for (const [key, item] of entriesIn(model, pathNodes, isWhole)) {
      const piece = start(item, stepsFor(pathNodes, key), isWhole);
      if (isKeyed(copy)) putEntry(copy, kindOf(copy) === 'set' ? piece : key, piece);
      else if (Array.isArray(copy)) (copy as unknown as Fields)[key as PropertyKey] = piece;
      else Reflect.defineProperty(copy, key as PropertyKey, dataDescriptor(piece));
    }
  }
  return snapshot;
}

const stepsFor = (pathNodes: readonly PathNode[], key: unknown): PathNode[] =>
  pathNodes.flatMap((pathNode) => pathNode.stepsFor(key));

function blankFor(model: object): object {
  switch (kindOf(model)) {
    case 'array':
      return new Array((model as unknown[]).length);
    case 'map':
      return new Map();
    case 'set':
      return new Set();
    case 'date':
      return new Date((model as Date).getTime());
    case 'object':
      return {};
    default:
      return partialCopyOf(model as Fields);
  }
}

/** A stand-in that compares as the instance does, and reads from the instance any attribute that it lacks. */
function partialCopyOf(instance: Fields): object {
  const raw = unwrap(instance);
  const proxy: object = new Proxy(Object.create(Object.getPrototypeOf(raw)), {
    get(given, key) {
      if (key === WRAPPER) return { raw, proxy };
      const value = Object.hasOwn(given, key) ? given[key] : instance[key];
      return typeof value === 'function' && key !== 'constructor' ? value.bind(instance) : value;
    },
  });
  return proxy;
}

function entriesIn(
  model: object,
  pathNodes: readonly PathNode[],
  isWhole: boolean,
): Iterable<[unknown, unknown]> {
  if (isKeyed(model)) return (model as Keyed).entries();
  const segments = pathNodes.flatMap(({ children }) => [...children.keys()]);
  const isArray = Array.isArray(model);
  const takesAll = (isWhole || segments.includes('*')) && kindOf(model) !== 'date';
  const own = !takesAll
    ? []
    : isArray
      ? Array.from({ length: model.length }, (_, i) => i)
      : Object.keys(model);
  const keys = new Set([...own, ...segments.filter((it) => it !== '*').map((it) => keyFor(model, it))]);
  return Array.from(keys, (key): [unknown, unknown] => [key, step(model, key as PropertyKey)]).filter(
    ([key, item]) => item !== undefined || (key as PropertyKey) in model,
  );
}

/** Data that the getter made itself stands in for its like. Data that is watched is itself alone. */
function mayReplace(before: object, after: object): boolean {
  return modelOf(before) === modelOf(after) || !isWatched(modelOf(after));
}

/** Where two snapshots differ: as far down a named path as they show the same objects. */
export function differencesOf(
  before: unknown,
  after: unknown,
  pathNodes: readonly PathNode[],
  values: ValueClasses,
  beyond: readonly unknown[] = [],
): Difference[] {
  const keys = pathNodes.some(({ children }) => children.size > 0) ? sharedKeys(before, after) : undefined;
  if (keys !== undefined) {
    return keys.flatMap((key) => {
      const [was, is] = [itemAt(before as object, key), itemAt(after as object, key)];
      return differencesOf(was, is, stepsFor(pathNodes, key), values, [...beyond, key]);
    });
  }
  if (equal(before, after, { values, isOrdered: true, mayReplace })) return [];
  const [previous, value] = [modelOf(before), modelOf(after)];
  return [{ beyond, previous: previous === value ? before : previous, value, snapshot: before }];
}

/** The keys of two pieces, if they show one object, or data that is laid out alike. */
function sharedKeys(before: unknown, after: unknown): unknown[] | undefined {
  if (!isObject(before) || !isObject(after) || !models.has(before) || !models.has(after)) return undefined;
  const kind = kindOf(before);
  const keysIn = (piece: object): unknown[] =>
    kind === 'array' ? keysOf(piece).map((key) => keyFor(piece, key as string)) : keysOf(piece);
  const [keys, others] = [keysIn(before), keysIn(after)];
  if (kind === undefined)
    return unwrap(before) === unwrap(after) ? [...new Set([...keys, ...others])] : undefined;
  if (kind === 'set' || kind === 'date' || kind !== kindOf(after) || !mayReplace(before, after))
    return undefined;
  const isAlike = keys.length === others.length && keys.every((key, i) => key === others[i]);
  return isAlike ? keys : undefined;
}
