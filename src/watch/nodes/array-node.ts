import { sameSlots } from '../../values/equal';
import { type AnyFunction, isObject } from '../../values/kinds';
import { ArrayEdit } from '../edits/array-edit';
import type { Node } from '../node';
import { type Method, standIns } from './methods';
import { ObjectNode } from './object-node';

type List = Node<unknown[]>;

const NOTHING: readonly unknown[] = [];

function announce(edit: ArrayEdit): void {
  const { removed, added } = edit.splice;
  if (!sameSlots(added, removed)) edit.node.ties.watcher.announce(edit);
}

/** Runs any change against a copy kept aside. One that fails half way, as on a sealed array, is taken back. */
function rewrite(node: List, change: () => void): void {
  const before = node.raw.slice();
  try {
    change();
  } catch (error) {
    ArrayEdit.since(node, before).inverse().applyTo(node.raw);
    throw error;
  }
  announce(ArrayEdit.since(node, before));
}

/** Runs a built-in that replaces `count` items at `index`. It copies only those. */
function spliceWith(
  node: List,
  index: number,
  count: number,
  added: unknown[],
  change: () => void,
): unknown[] {
  const { raw, ties } = node;
  const removed = count === 0 ? [] : raw.slice(index, index + count);
  if (Object.isExtensible(raw)) {
    change();
    announce(new ArrayEdit(node, { index, removed, added }));
  } else rewrite(node, change);
  return removed.map((item) => ties.watcher.view(item));
}

const stored = (node: List, items: unknown[]): unknown[] =>
  items.map((item) => node.ties.watcher.store(item));
const toInteger = (value: unknown): number => Math.trunc(Number(value)) || 0;

const push: Method<unknown[]> = (node, args, native) => {
  const { raw, ties } = node;
  const added = args.some(isObject) ? stored(node, args) : args;
  const index = raw.length;
  // It cannot fail half way: an array that refuses one new item refuses the first.
  const length = native.apply(raw, added);
  if (added.length > 0) ties.watcher.announce(new ArrayEdit(node, { index, removed: NOTHING, added }));
  return length;
};

const unshift: Method<unknown[]> = (node, args, native) => {
  const added = stored(node, args);
  const length = node.raw.length + added.length;
  spliceWith(node, 0, 0, added, () => native.apply(node.raw, added));
  return length;
};

function take(at: (raw: unknown[]) => number): Method<unknown[]> {
  return (node, _, native) => spliceWith(node, at(node.raw), 1, [], () => native.call(node.raw))[0];
}

const rearrange: Method<unknown[]> = (node, args, native) => {
  rewrite(node, () => native.apply(node.raw, stored(node, args)));
  return node.proxy;
};

/** Finds an item by its original or its proxy. */
function search(pick: (answers: unknown[]) => unknown): Method<unknown[]> {
  return ({ raw, ties }, [item, ...rest], native) =>
    pick(ties.watcher.aliasesOf(item).map((alias) => native.call(raw, alias, ...rest)));
}

const methods = /* @__PURE__ */ standIns<unknown[]>(Array.prototype, {
  push,
  unshift,
  pop: take((raw) => Math.max(raw.length - 1, 0)),
  shift: take(() => 0),
  splice(node, args) {
    const { raw } = node;
    const start = toInteger(args[0]);
    const index = start < 0 ? Math.max(raw.length + start, 0) : Math.min(start, raw.length);
    const count = args.length === 1 ? raw.length : Math.max(toInteger(args[1]), 0);
    const added = stored(node, args.slice(2));
    return spliceWith(node, index, count, added, () => raw.splice(index, count, ...added));
  },
  sort(node, [compare], native) {
    const { watcher } = node.ties;
    const onViews = (a: unknown, b: unknown): unknown =>
      (compare as AnyFunction)(watcher.view(a), watcher.view(b));
    return rearrange(
      node,
      [typeof compare === 'function' && node.raw.some(isObject) ? onViews : compare],
      native,
    );
  },
  reverse: rearrange,
  fill: rearrange,
  copyWithin: rearrange,
  includes: search((answers) => answers.includes(true)),
  indexOf: search(
    (answers) => (answers as number[]).filter((index) => index >= 0).sort((a, b) => a - b)[0] ?? -1,
  ),
  lastIndexOf: search((answers) => Math.max(...(answers as number[]))),
});

/** An array beneath a watched object. One call of a method is one edit. */
export class ArrayNode extends ObjectNode<unknown[]> {
  override set(raw: unknown[], key: string | symbol, value: unknown, receiver: unknown): boolean {
    return key === 'length' && receiver === this.proxy
      ? this.resize({ value })
      : super.set(raw, key, value, receiver);
  }

  override defineProperty(raw: unknown[], key: string | symbol, descriptor: PropertyDescriptor): boolean {
    return key === 'length' ? this.resize(descriptor) : super.defineProperty(raw, key, descriptor);
  }

  protected override keyOf(key: string | symbol): PropertyKey {
    if (typeof key !== 'string') return key;
    const index = Number(key) >>> 0;
    return String(index) === key ? index : key;
  }

  protected override readFunction(key: string | symbol, fn: AnyFunction): unknown {
    return Object.hasOwn(this.raw, key) ? fn : (methods.get(key) ?? fn);
  }

  private resize(descriptor: PropertyDescriptor): boolean {
    const { raw } = this;
    const before = raw.length;
    const removed = raw.slice(Number(descriptor.value ?? before));
    if (!Reflect.defineProperty(raw, 'length', descriptor)) return false;
    const index = Math.min(before, raw.length);
    announce(new ArrayEdit(this, { index, removed, added: new Array(raw.length - index) }));
    return true;
  }
}
