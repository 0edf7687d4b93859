import { isWatched } from '../../values/identity';
import { type AnyFunction, isGenerator, isObject, isPromise } from '../../values/kinds';
import { dataDescriptor } from '../../values/properties';
import { type Node, nodeOf, watchedFormOf } from '../node';
import type { Original } from './original';

/** A watched instance, as far as calls against its original need it. */
export interface Instance extends Node {
  readonly original: Original;
  readonly isTied: boolean;
  /** The object that holds the private members which the code of one of its classes uses. */
  selfFor(owner: object | undefined): object;
}

/** A function, the `this` to give it, and the prototype that declares it, if one does. */
export interface Call {
  readonly fn: AnyFunction;
  readonly self: unknown;
  readonly owner: object | undefined;
  readonly args: readonly unknown[];
}

/** So that a method which hands out one promise, or one generator, still does. */
const followed = new WeakMap<object, object>();

/**
 * Code with private members may reach into those of any instance of its class, which it cannot do through a
 * proxy. So it gets those peers as originals, among its arguments and wherever it reads one. Each joins the call.
 */
function callAmongPeers(
  node: Instance,
  { fn, self, owner, args }: Call,
  join: (peer: Instance) => void,
): unknown {
  const { watcher, prototype } = node.config;
  const outer = watcher.admit;
  const admit = (other: Node): object => {
    const isPeer = 'original' in other && Object.prototype.isPrototypeOf.call(owner ?? prototype, other.raw);
    if (!isPeer || other.config.watcher !== watcher) return other.proxy;
    join(other as Instance);
    return (other as Instance).selfFor(owner);
  };
  const pass = (arg: unknown): unknown => {
    const given = node.isTied ? nodeOf(arg) : undefined;
    // The method may keep the argument in private state from now on.
    if (given !== undefined && admit(given) !== arg && given !== node) watcher.handOut(node, arg);
    return given === undefined ? arg : admit(given);
  };
  join(node);
  const passed = args.map(pass);
  watcher.admit = node.isTied ? admit : undefined;
  node.original.depth++;
  try {
    return fn.apply(self, passed);
  } finally {
    node.original.depth--;
    watcher.admit = outer;
  }
}

/** What a call gives, with the originals that it got turned back into proxies. */
function resultOf(node: Node, peers: ReadonlySet<Node>, value: unknown): unknown {
  const isPeer = (item: unknown): boolean => peers.has(node.config.watcher.find(item) as Node);
  const listsPeers = Array.isArray(value) && !isWatched(value) && peers.size > 1 && value.some(isPeer);
  return listsPeers ? value.map((item) => watchedFormOf(node, item)) : watchedFormOf(node, value);
}

/** Calls a function that is not expected to change private state. What it reads is recorded. */
export function readOnOriginal(node: Instance, call: Call): unknown {
  const peers = new Set<Instance>();
  const join = (peer: Instance): void => void (peers.has(peer) || (peers.add(peer) && peer.original.open()));
  try {
    return resultOf(node, peers, callAmongPeers(node, call, join));
  } finally {
    for (const peer of peers) peer.original.close();
  }
}

/** Calls a function against the original, as one cascade, and announces what it changed. */
export function callOnOriginal(node: Instance, call: Call): unknown {
  const { graph, watcher, options } = node.config;
  const isNested = node.original.depth > 0;
  const isPartOfRead = graph.running !== undefined || (isNested && !node.isChanging);
  if (isPartOfRead) return readOnOriginal(node, call);
  // What the outer call has done is not to be undone with this one.
  if (isNested && options?.isAtomic) node.original.announce();
  const peers = new Set<Instance>();
  const join = (peer: Instance): void => void (peers.has(peer) || (peers.add(peer) && peer.original.begin()));
  const forAll = (step: 'begin' | 'announce' | 'end'): void => {
    for (const peer of peers) peer.original[step]();
  };
  let result: unknown;
  let thrown: [error: unknown] | undefined;
  try {
    watcher.kernel.transaction(() => {
      try {
        result = callAmongPeers(node, call, join);
      } catch (error) {
        thrown = [error];
      }
      for (const { original } of peers) if (original.depth === 0 || options?.isAtomic) original.announce();
      // What a method wrote before it threw stays, as it does on an unwatched object.
      if (thrown !== undefined && options?.isAtomic) throw thrown[0];
    });
    if (thrown !== undefined) throw thrown[0];
    if (!isObject(result)) return result;
    if (isGenerator(result)) return followSteps(node, call, result);
    if (!isPromise(result)) return resultOf(node, peers, result);
    if (followed.has(result)) return followed.get(result);
    forAll('begin');
    const end = (): void => {
      try {
        watcher.kernel.transaction(() => forAll('announce'));
      } finally {
        forAll('end');
      }
    };
    const pending = result.then(
      (value) => [end(), resultOf(node, peers, value)][1],
      (error) => [end(), Promise.reject(error)][1],
    );
    followed.set(result, pending).set(pending, pending);
    // Such as a `cancel` that the method has put on its promise.
    return Object.assign(pending, Object.fromEntries(Object.entries(result)));
  } finally {
    forAll('end');
  }
}

/** A generator runs its code step by step, and each step is a call. */
function followSteps(node: Instance, { owner }: Call, generator: Generator): Generator {
  const unwrapped = (step: unknown): unknown =>
    isPromise(step)
      ? step.then(unwrapped)
      : { ...(step as object), value: watchedFormOf(node, (step as IteratorResult<unknown>).value) };
  for (const name of ['next', 'return', 'throw'] as const) {
    const fn = generator[name] as AnyFunction;
    const step = (...args: unknown[]): unknown =>
      unwrapped(callOnOriginal(node, { fn, self: generator, owner, args }));
    Reflect.defineProperty(generator, name, dataDescriptor(step, false));
  }
  return generator;
}
