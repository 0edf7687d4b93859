import { isWatched } from '../../values/identity';
import { type AnyFunction, isPromise } from '../../values/kinds';
import { type Node, nodeOf, watchedFormOf } from '../node';
import type { Original } from './original';
import type { Privacy } from './privacy';

/** A watched instance, as far as calls against its original need it. */
export interface Instance extends Node {
  readonly original: Original;
  readonly privacy: Privacy;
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

/**
 * Code with private members may reach into those of any instance of its class, which it cannot do through a
 * proxy. So it gets those instances as originals, among its arguments and wherever it reads one. Each one joins
 * the call.
 */
function callAmongPeers(
  node: Instance,
  { fn, self, owner, args }: Call,
  join: (peer: Instance) => void,
): unknown {
  const { watcher, prototype } = node.role;
  const outer = watcher.admit;
  const admit = (other: Node): object => {
    const isPeer = 'original' in other && Object.prototype.isPrototypeOf.call(owner ?? prototype, other.raw);
    if (!isPeer || other.role.watcher !== watcher) return other.proxy;
    join(other as Instance);
    return (other as Instance).selfFor(owner);
  };
  const pass = (arg: unknown): unknown => {
    const given = node.privacy.isPrivate ? nodeOf(arg) : undefined;
    // It may be kept in private state from now on.
    if (given !== undefined && admit(given) !== arg && given !== node) watcher.handOut(node, arg);
    return given === undefined ? arg : admit(given);
  };
  join(node);
  const passed = args.map(pass);
  watcher.admit = node.privacy.isPrivate ? admit : undefined;
  try {
    return fn.apply(self, passed);
  } finally {
    watcher.admit = outer;
  }
}

/** What a call gives, with the originals that it got turned back into proxies. */
function resultOf(node: Node, peers: ReadonlySet<Node>, value: unknown): unknown {
  const isPeer = (item: unknown): boolean => peers.has(node.role.watcher.find(item) as Node);
  const listsPeers = peers.size > 1 && Array.isArray(value) && !isWatched(value) && value.some(isPeer);
  return listsPeers ? value.map((item) => watchedFormOf(node, item)) : watchedFormOf(node, value);
}

/** Calls a function that is not expected to change private state. What it reads is recorded. */
export function lookAtOriginal(node: Instance, call: Call): unknown {
  const peers = new Set<Instance>();
  const join = (peer: Instance): void => {
    if (!peers.has(peer)) peers.add(peer) && peer.original.tap.open();
  };
  try {
    return resultOf(node, peers, callAmongPeers(node, call, join));
  } finally {
    for (const peer of peers) peer.original.tap.close();
  }
}

/** Calls a function against the original, as one cascade, and announces what it changed. */
export function callOnOriginal(node: Instance, call: Call): unknown {
  const { reads, watcher, traits } = node.role;
  if (reads.run !== undefined) return lookAtOriginal(node, call);
  const peers = new Set<Instance>();
  const join = (peer: Instance): void => {
    if (peers.has(peer)) return;
    peers.add(peer);
    peer.original.begin();
    peer.original.running++;
  };
  const forAll = (step: 'begin' | 'announceDifferences' | 'end') => (): void => {
    for (const peer of peers) peer.original[step]();
  };

  let outcome: { value: unknown } | { error: unknown } = { value: undefined };
  try {
    watcher.sink.transaction(() => {
      try {
        outcome = { value: callAmongPeers(node, call, join) };
      } catch (error) {
        outcome = { error };
      }
      for (const peer of peers) peer.original.running--;
      forAll('announceDifferences')();
      // What a method wrote before it threw stays, as it does on an unwatched object.
      if ('error' in outcome && traits?.isAtomic) throw outcome.error;
    });
    if ('error' in outcome) throw outcome.error;
    if (!isPromise(outcome.value)) return resultOf(node, peers, outcome.value);
    forAll('begin')();
    return outcome.value
      .finally(() => watcher.sink.transaction(forAll('announceDifferences')))
      .finally(forAll('end'))
      .then((value) => resultOf(node, peers, value));
  } finally {
    forAll('end')();
  }
}
