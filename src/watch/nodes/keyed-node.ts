import { WRAPPER } from '../../values/identity';
import type { AnyFunction } from '../../values/kinds';
import { EntriesEdit, type Entry, type Keyed } from '../edits/entries-edit';
import { type Node, type Ties, watchedFormOf } from '../node';
import { type Method, standIns } from './methods';

type Collection = Node<Keyed>;

/** The form of a key that the collection holds, if it holds one. */
function keyIn({ raw, ties }: Collection, key: unknown): unknown {
  const aliases = ties.watcher.aliasesOf(key);
  return aliases.find((alias) => raw.has(alias)) ?? (key === 0 ? 0 : aliases[0]);
}

function change(node: Collection, deleted: unknown[], set: Entry[]): boolean {
  const edit = EntriesEdit.toward(node, deleted, set);
  if (!edit.splice?.added.length && !edit.splice?.removed.length) return false;
  edit.applyTo(node.raw);
  node.ties.watcher.announce(edit);
  return true;
}

function readEntry(node: Collection, [key, item]: [unknown, unknown]): [unknown, unknown] {
  const value = node.ties.watcher.read(node, key, item);
  return [node.raw instanceof Set ? value : watchedFormOf(node, key), value];
}

function iterate(pick: (entry: [unknown, unknown]) => unknown): Method<Keyed> {
  return function* items(node) {
    for (const entry of node.raw.entries()) yield pick(readEntry(node, entry));
  };
}

function sharedMethods(): Record<PropertyKey, Method<Keyed>> {
  return {
    has: (node, [key]) => node.raw.has(keyIn(node, key)),
    delete: (node, [key]) => change(node, [keyIn(node, key)], []),
    clear: (node) => void change(node, [...node.raw.keys()], []),
    forEach(node, [visit, self]) {
      for (const entry of node.raw.entries()) {
        const [key, value] = readEntry(node, entry);
        (visit as AnyFunction).call(self, value, key, node.proxy);
      }
    },
    keys: iterate(([key]) => key),
    values: iterate(([, value]) => value),
    entries: iterate((entry) => entry),
  };
}

function getOrInsert(node: Collection, key: unknown, make: () => unknown): unknown {
  const map = node.proxy as Map<unknown, unknown>;
  return (map.has(key) ? map : map.set(key, make())).get(key);
}

const mapMethods = /* @__PURE__ */ standIns<Keyed>(Map.prototype, {
  ...sharedMethods(),
  [Symbol.iterator]: iterate((entry) => entry),
  get(node, [given]) {
    const key = keyIn(node, given);
    return node.ties.watcher.read(node, key, (node.raw as Map<unknown, unknown>).get(key));
  },
  set(node, [key, value]) {
    change(node, [], [[keyIn(node, key), node.ties.watcher.store(value)]]);
    return node.proxy;
  },
  getOrInsert: (node, [key, value]) => getOrInsert(node, key, () => value),
  getOrInsertComputed: (node, [key, make]) => getOrInsert(node, key, () => (make as AnyFunction)(key)),
});

const setMethods = /* @__PURE__ */ standIns<Keyed>(Set.prototype, {
  ...sharedMethods(),
  [Symbol.iterator]: iterate(([key]) => key),
  add(node, [given]) {
    const known = keyIn(node, given);
    const member = node.ties.watcher.store(known);
    if (!node.raw.has(known)) change(node, [], [[member, member]]);
    return node.proxy;
  },
});

/** A Map or a Set beneath a watched object. */
export class KeyedNode implements Node<Keyed>, ProxyHandler<Keyed> {
  readonly proxy: Keyed;

  constructor(
    readonly raw: Keyed,
    public ties: Ties,
  ) {
    this.proxy = new Proxy(raw, this);
  }

  get(raw: Keyed, key: string | symbol): unknown {
    if (key === WRAPPER) return this;
    const value: unknown = Reflect.get(raw, key);
    if (
      typeof value !== 'function' ||
      key === 'constructor' ||
      Object.hasOwn(raw, key) ||
      key in Object.prototype
    )
      return value;
    return (raw instanceof Map ? mapMethods : setMethods).get(key) ?? this.onCopy(value as AnyFunction);
  }

  /** Methods that only read, such as `union`, need a real collection for their `this`. */
  private onCopy(native: AnyFunction): AnyFunction {
    const { proxy } = this;
    return (...args) => native.apply(proxy instanceof Map ? new Map(proxy) : new Set(proxy), args);
  }
}
