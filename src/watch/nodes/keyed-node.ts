import { type Atoms, ITEMS, KEYS } from '../../graph/atom';
import { entriesOf, hasEntry, itemAt, keysOf, putEntry } from '../../values/contents';
import { type AnyFunction, isObject, isSet, type Keyed, subclassesOf } from '../../values/kinds';
import { EntriesEdit, type Entry } from '../edits/entries-edit';
import { type Node, type NodeConfig, watchedFormOf } from '../node';
import type { Places } from '../places';
import type { Container } from './collection-subclass';
import { type Method, standIns } from './methods';
import { asMirror } from './mirror';

type Pair = [key: unknown, value: unknown];

function iterate(pick: (entry: Pair) => unknown): Method<KeyedNode> {
  return function* items(node) {
    for (const entry of node.entries()) yield pick(entry);
  };
}

function sharedMethods(): Record<PropertyKey, Method<KeyedNode>> {
  return {
    has: (node, [key]) => hasEntry(node.raw, node.lookUp(key)),
    delete: (node, [key]) => node.change([node.lookUp(key)], []),
    clear: (node) => void node.change(keysOf(node.raw), []),
    forEach(node, [visit, self]) {
      for (const [key, value] of node.entries()) (visit as AnyFunction).call(self, value, key, node.proxy);
    },
    values: iterate(([, value]) => value),
    entries: iterate((entry) => entry),
  };
}

function getOrInsert(node: KeyedNode, key: unknown, make: () => unknown): unknown {
  const map = node.proxy as Map<unknown, unknown>;
  return (map.has(key) ? map : map.set(key, make())).get(key);
}

/** Only the methods that this JavaScript engine has. */
function ifBuiltIn(prototype: object, methods: Record<string, Method<KeyedNode>>): typeof methods {
  return Object.fromEntries(Object.entries(methods).filter(([name]) => name in prototype));
}

const mapMethods = /* @__PURE__ */ standIns<KeyedNode>(Map.prototype, {
  ...sharedMethods(),
  [Symbol.iterator]: iterate((entry) => entry),
  *keys(node) {
    node.config.graph.read(node, KEYS);
    for (const [key] of entriesOf(node.raw)) yield watchedFormOf(node, key);
  },
  get(node, [given]) {
    const key = node.lookUp(given);
    return node.config.watcher.read(node, key, itemAt(node.raw, key));
  },
  set(node, [key, value]) {
    node.change([], [[node.keyIn(key), node.config.watcher.store(value)]]);
    return node.proxy;
  },
  ...ifBuiltIn(Map.prototype, {
    getOrInsert: (node, [key, value]) => getOrInsert(node, key, () => value),
    getOrInsertComputed: (node, [key, make]) => getOrInsert(node, key, () => (make as AnyFunction)(key)),
  }),
});

const SET_ALGEBRA =
  'union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom'.split(' ');
const onProxies: Method<KeyedNode> = (node, args, native) => native.apply(new Set(node.proxy), args);

const setMethods = /* @__PURE__ */ standIns<KeyedNode>(Set.prototype, {
  ...sharedMethods(),
  [Symbol.iterator]: iterate(([key]) => key),
  keys: iterate(([key]) => key),
  add(node, [given]) {
    const known = node.keyIn(given);
    const member = node.config.watcher.store(known);
    if (!hasEntry(node.raw, known)) node.change([], [[member, member]]);
    return node.proxy;
  },
  ...ifBuiltIn(Set.prototype, Object.fromEntries(SET_ALGEBRA.map((name) => [name, onProxies]))),
});

/** A Map or a Set beneath a watched object. Its mirror holds the same entries, for code that looks past its methods. */
export class KeyedNode implements Container<Keyed> {
  places: Places<Node> | undefined = undefined;
  atoms: Atoms | undefined = undefined;
  private mirror: Keyed | undefined = undefined;

  constructor(
    readonly raw: Keyed,
    public config: NodeConfig,
  ) {}

  get state(): Keyed {
    return this.raw;
  }

  get proxy(): Keyed {
    if (this.mirror !== undefined) return this.mirror;
    const mirror: Keyed = isSet(this.raw) ? new Set() : new Map();
    for (const [key, item] of entriesOf(this.raw)) putEntry(mirror, key, item);
    const size = (): number => {
      this.config.graph.read(this, KEYS);
      return this.raw.size;
    };
    Object.defineProperty(mirror, 'size', { get: size, configurable: true });
    this.mirror = asMirror(mirror, this, isSet(mirror) ? setMethods : mapMethods);
    return this.mirror;
  }

  /** While a method of a subclass runs, a Set holds the proxies of its members. */
  itemAt(key: unknown): unknown {
    return (
      itemAt(this.raw, key) ?? (isSet(this.raw) ? itemAt(this.raw, watchedFormOf(this, key)) : undefined)
    );
  }

  /** The form of a key that the collection holds, if it holds one. */
  keyIn(key: unknown): unknown {
    if (!isObject(key)) return key === 0 ? 0 : key;
    const aliases = this.config.watcher.aliasesOf(key);
    return aliases.find((alias) => hasEntry(this.raw, alias)) ?? aliases[0];
  }

  lookUp(given: unknown): unknown {
    const key = this.keyIn(given);
    if (this.config.graph.needsReads) this.config.graph.read(this, key);
    return key;
  }

  *entries(): Iterable<Pair> {
    const { raw } = this;
    const holdsMembers = isSet(raw);
    this.config.graph.read(this, ITEMS);
    // A method of a subclass fills its Set anew, which would start a live iteration again.
    const isLive = !holdsMembers || subclassesOf(raw).length === 0;
    for (const [key, item] of isLive ? entriesOf(raw) : [...entriesOf(raw)]) {
      const value = this.config.watcher.read(this, key, item);
      yield [holdsMembers ? value : watchedFormOf(this, key), value];
    }
  }

  change(deleted: unknown[], set: Entry[]): boolean {
    return this.perform(EntriesEdit.toward(this, deleted, set));
  }

  compareAround(change: () => void): void {
    const before = [...entriesOf(this.raw)];
    this.config.graph.read(this, ITEMS);
    change();
    for (const edit of EntriesEdit.backTo(this, before)) this.perform(edit);
  }

  noteEntries(keys?: readonly unknown[]): void {
    const { raw, mirror } = this;
    if (mirror === undefined) return;
    const slots = (isSet(raw) ? Set : Map).prototype as Keyed;
    if (keys === undefined) slots.clear.call(mirror);
    for (const key of keys ?? keysOf(raw)) {
      if (!hasEntry(raw, key)) slots.delete.call(mirror, key);
      else Reflect.apply('add' in slots ? slots.add : slots.set, mirror, [key, itemAt(raw, key)]);
    }
  }

  private perform(edit: EntriesEdit): boolean {
    if (edit.isIdle) return false;
    edit.applyTo(this.raw);
    this.config.watcher.announce(edit);
    return true;
  }
}
