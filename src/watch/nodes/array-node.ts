import { ITEMS } from '../../graph/atom';
import { sliceOf } from '../../values/contents';
import { sameSlots } from '../../values/equal';
import { WRAPPER } from '../../values/identity';
import { type AnyFunction, isObject, subclassesOf } from '../../values/kinds';
import { ArrayEdit, MAX_SPREAD } from '../edits/array-edit';
import { sitsAt } from '../links';
import type { Node, NodeConfig } from '../node';
import { type Visited, visits } from './array-visits';
import { BorrowedCall } from './borrowed-call';
import {
  addedMember,
  type Container,
  callOnContainer,
  readOnContainer,
  subclassMethod,
} from './collection-subclass';
import { type Method, standIns } from './methods';
import { ObjectNode } from './object-node';

type List = Node<unknown[]>;

const NOTHING: readonly unknown[] = [];
const NINE = 57;

function announce(edit: ArrayEdit): void {
  const { removed, added } = edit.splice;
  if (!sameSlots(added, removed)) edit.node.config.watcher.announce(edit);
}

/** Runs any change against a copy kept aside. One that fails half way, as on a sealed array, is taken back. */
export function rewrite(node: List, change: () => void): void {
  const before = sliceOf(node.raw);
  try {
    change();
  } catch (error) {
    ArrayEdit.since(node, before).inverse().applyTo(node.raw);
    throw error;
  }
  announce(ArrayEdit.since(node, before));
}

/**
 * Replaces `count` items at `index`, and copies only those. The built-in, `change`, is left the arrays that
 * refuse: passing a long list of items on to it would take the stack twice.
 */
function spliceWith(
  node: List,
  index: number,
  count: number,
  added: unknown[],
  change: () => void,
): unknown[] {
  const { raw, config } = node;
  const removed = count === 0 ? [] : sliceOf(raw, index, index + count);
  // A call that finds nothing to remove writes nothing, and what it has learnt is a read.
  if (removed.length === 0 && added.length === 0) config.graph.read(node, ITEMS);
  if (Object.isExtensible(raw)) {
    const edit = new ArrayEdit(node, { index, removed, added });
    edit.applyTo(raw);
    announce(edit);
  } else rewrite(node, change);
  return removed.map((item) => config.watcher.view(item));
}

const stored = (node: List, items: unknown[]): unknown[] =>
  items.map((item) => node.config.watcher.store(item));
const toInteger = (value: unknown): number => Math.trunc(Number(value)) || 0;

const push: Method<List> = (node, args, native) => {
  const { raw, config } = node;
  const added = args.some(isObject) ? stored(node, args) : args;
  const index = raw.length;
  // A push cannot fail half way: an array that refuses one new item refuses the first.
  if (added.length <= MAX_SPREAD) native.apply(raw, added);
  else for (const item of added) native.call(raw, item);
  const { length } = raw;
  if (added.length > 0) config.watcher.announce(new ArrayEdit(node, { index, removed: NOTHING, added }));
  return length;
};

const unshift: Method<List> = (node, args, native) => {
  const added = stored(node, args);
  const length = node.raw.length + added.length;
  spliceWith(node, 0, 0, added, () => native.apply(node.raw, added));
  return length;
};

function take(at: (raw: unknown[]) => number): Method<List> {
  return (node, _, native) => spliceWith(node, at(node.raw), 1, [], () => native.call(node.raw))[0];
}

const rearrange: Method<List> = (node, args, native) => {
  node.config.graph.read(node, ITEMS);
  rewrite(node, () => native.apply(node.raw, stored(node, args)));
  return node.proxy;
};

/** Finds an item by its original or its proxy. */
function search(pick: (answers: unknown[]) => unknown): Method<List> {
  return (node, [item, ...rest], native) => {
    const { graph, watcher } = node.config;
    graph.read(node, ITEMS);
    return pick(watcher.aliasesOf(item).map((alias) => native.call(node.raw, alias, ...rest)));
  };
}

const methods = /* @__PURE__ */ standIns<Visited>(Array.prototype, {
  ...visits,
  push,
  unshift,
  pop: take((raw) => Math.max(raw.length - 1, 0)),
  shift: take(() => 0),
  splice(node, args, native) {
    const { raw } = node;
    const start = toInteger(args[0]);
    const index = start < 0 ? Math.max(raw.length + start, 0) : Math.min(start, raw.length);
    const count = args.length === 1 ? raw.length : Math.max(toInteger(args[1]), 0);
    const added = stored(node, args.slice(2));
    return spliceWith(node, index, count, added, () => native.call(raw, index, count, ...added));
  },
  sort(node, [compare], native) {
    const { watcher } = node.config;
    const onViews = (a: unknown, b: unknown): unknown =>
      (compare as AnyFunction)(watcher.view(a), watcher.view(b));
    return rearrange(
      node,
      [typeof compare === 'function' && sliceOf(node.raw).some(isObject) ? onViews : compare],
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
export class ArrayNode extends ObjectNode<unknown[]> implements Container<unknown[]>, Visited {
  private readonly steps = new BorrowedCall();
  /** How many more writes belong to a borrowed call. They go straight to the original. */
  private writesLeft = 0;
  /** Set once `defineProperty` may have made an item other than writable data. */
  private hasDefinedItems = false;
  private readonly isSubclassed = subclassesOf(this.raw).length > 0;
  protected readonly hasBuiltInMethods: boolean = Object.getPrototypeOf(this.raw) === Array.prototype;

  constructor(raw: unknown[], config: NodeConfig) {
    super(raw, config);
    // As for an instance, the busiest trap is found sooner on the handler itself.
    const { get } = this;
    this.get = get;
  }

  override has(raw: unknown[], key: string | symbol): boolean {
    if (typeof key === 'string') this.steps.askFor(Number(key));
    return super.has(raw, key);
  }

  override deleteProperty(raw: unknown[], key: string | symbol): boolean {
    return this.isBorrowed(key)
      ? this.step(key, Reflect.deleteProperty(raw, key))
      : super.deleteProperty(raw, key);
  }

  override defineProperty(raw: unknown[], key: string | symbol, descriptor: PropertyDescriptor): boolean {
    if (key === 'length') return this.resize(descriptor);
    this.hasDefinedItems = true;
    return super.defineProperty(raw, key, descriptor);
  }

  compareAround(change: () => void): void {
    this.config.graph.read(this, ITEMS);
    rewrite(this, change);
  }

  beginVisit(): boolean {
    const isOrdinary = !this.isSubclassed && Object.isExtensible(this.raw);
    if (!isOrdinary) this.steps.readMethod();
    else if (this.config.graph.needsReads) {
      this.noteRead('length');
      this.config.graph.read(this, ITEMS);
    }
    return isOrdinary;
  }

  protected override keyOf(key: PropertyKey): PropertyKey {
    if (typeof key !== 'string' || key.charCodeAt(0) > NINE) return key;
    const index = Number(key) >>> 0;
    return String(index) === key ? index : key;
  }

  /** Whoever reads the length and then items goes through them all, and needs no source for each. */
  protected override noteRead(key: PropertyKey): undefined {
    const { graph } = this.config;
    const at = this.keyOf(key);
    if (typeof at === 'number') graph.read(this, graph.hasRead(this, 'length') ? ITEMS : at);
    else if (key === 'length' || !(key in Array.prototype)) graph.read(this, key);
  }

  protected override readFunction(key: string | symbol, fn: AnyFunction): unknown {
    if (key === 'constructor' || Object.hasOwn(this.raw, key)) return fn;
    const standIn = methods.get(key);
    if (standIn === undefined) this.steps.readMethod();
    return standIn ?? fn;
  }

  protected override callSetter(_: string | symbol, setter: AnyFunction, value: unknown): void {
    callOnContainer(this, setter, [value]);
  }

  /** The item at an index, if it is data that has been read there before. The descriptor of an item is slow to get. */
  private linkedItem(index: number): unknown {
    const { raw, config } = this;
    if (!this.hasBuiltInMethods || this.hasDefinedItems || this.places === undefined) return undefined;
    const item = raw[index];
    const node = isObject(item) ? config.watcher.find(item) : undefined;
    if (node === undefined || !sitsAt(node, this, index) || !Object.isExtensible(raw)) return undefined;
    if (config.notesReads) this.noteRead(index);
    return config.watcher.read(this, index, item);
  }

  private isBorrowed(key: string | symbol, ...item: [unknown?]): boolean {
    if (this.writesLeft > 0) return true;
    const { raw, config } = this;
    const at = this.keyOf(key);
    const writes = typeof at === 'number' ? this.steps.writesFrom(at, raw.length, ...item) : undefined;
    if (writes === undefined || !Object.isExtensible(raw)) return false;
    const { kernel } = config.watcher;
    const before = sliceOf(raw);
    kernel.unfinished?.();
    this.writesLeft = writes;
    kernel.unfinished = () => {
      kernel.unfinished = undefined;
      this.writesLeft = 0;
      announce(ArrayEdit.since(this, before));
    };
    // In case these were somebody's own reads and writes after all.
    void Promise.resolve().then(() => this.finishBorrowedCall());
    return true;
  }

  private step(key: string | symbol, isDone: boolean): boolean {
    if (key === 'length' || !isDone || this.writesLeft === 1) this.finishBorrowedCall();
    else this.writesLeft--;
    return isDone;
  }

  private finishBorrowedCall(): void {
    if (this.writesLeft > 0) this.config.watcher.kernel.unfinished?.();
  }

  private resize(descriptor: PropertyDescriptor): boolean {
    const { raw } = this;
    const before = raw.length;
    const removed = sliceOf(raw, Number(descriptor.value ?? before));
    if (!Reflect.defineProperty(raw, 'length', descriptor)) return false;
    const index = Math.min(before, raw.length);
    announce(new ArrayEdit(this, { index, removed, added: new Array(raw.length - index) }));
    return true;
  }

  // These come last for the same reason as in `ObjectNode`.

  override set(raw: unknown[], key: string | symbol, value: unknown, receiver: unknown): boolean {
    if (receiver !== this.proxy) return super.set(raw, key, value, receiver);
    if (this.isBorrowed(key, value)) return this.step(key, Reflect.set(raw, key, this.prepare(value)));
    return key === 'length' ? this.resize({ value }) : super.set(raw, key, value, receiver);
  }

  override get(raw: unknown[], key: string | symbol, receiver: unknown): unknown {
    if (key === WRAPPER) return this;
    const at = this.keyOf(key);
    if (typeof at === 'number') {
      const item = this.linkedItem(at) ?? super.get(raw, key, receiver);
      this.steps.readItem(at, item);
      return item;
    }
    this.finishBorrowedCall();
    if (key === 'length') this.steps.readLength();
    else if (key === 'constructor') this.steps.readConstructor();
    else if (this.isSubclassed) {
      const added = Object.hasOwn(raw, key) ? undefined : addedMember(raw, key);
      if (added?.get !== undefined) return readOnContainer(this, key);
      if (typeof added?.value === 'function') return subclassMethod(added.value);
    }
    const standIn = this.hasBuiltInMethods && key !== 'length' ? methods.get(key) : undefined;
    return standIn === undefined || Object.hasOwn(raw, key) ? super.get(raw, key, receiver) : standIn;
  }
}
