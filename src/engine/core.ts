import type { Hold } from '../cascade/hold';
import type { Effect } from '../cascade/journal';
import type { Kernel } from '../cascade/kernel';
import type { Registry } from '../conclusions/registry';
import type { FilterData } from '../filters/data';
import type { Claim, RuleNode, RuleOptions } from '../rules/rule';
import type { Failures } from '../streams/failures';
import { UsageError } from '../values/errors';
import { type Class, isObject } from '../values/kinds';
import { show } from '../values/show';
import { nodeOf } from '../watch/node';
import type { Watcher } from '../watch/watcher';

export type { Hold };

/** Takes over an assignment to an attribute of a watched object, and answers whether it did. */
export type Interceptor = (object: object, value: unknown) => boolean;

/** What a `Stage` is built on. A layer only hands it on. */
export interface Backstage {
  readonly kernel: Kernel;
  readonly watcher: Watcher;
  readonly registry: Registry;
  addRule(filters: readonly FilterData[], claim: Claim, options: RuleOptions): RuleNode;
}

/** What an engine offers to the layers above it. */
export interface Core {
  readonly backstage: Backstage;
  /** Takes the failures that have no caller to go back to. */
  readonly failures: Failures;
  /** Runs `fn` as a cascade, or as a savepoint in the one that is running. */
  transaction<R>(fn: () => R): R;
  /** Ties some effects to the fate of the cascade that is running. */
  addEffects(effects: readonly Effect[]): void;
  /** Keeps cascades from committing, for work that outlasts a synchronous call. */
  hold(object?: object): Hold;
  /** Quiet writes pass an interceptor by. It returns the way to remove it. */
  intercept(attribute: string, types: readonly Class[], interceptor: Interceptor): () => void;
  /** The arguments of a `when`, as a test of an object as it is. */
  testFor(filters: readonly unknown[]): (object: object) => boolean;
}

/** An engine and the sink of its proxies carry their core under a key that every copy of volute knows. */
const CORE = Symbol.for('volute.core');

const coreIn = (carrier: unknown): Core | undefined =>
  isObject(carrier) ? Reflect.get(carrier, CORE) : undefined;

export function offerCore(core: Core, ...carriers: object[]): void {
  for (const carrier of carriers) Object.defineProperty(carrier, CORE, { value: core });
}

export function coreOf(engine: object): Core {
  const core = coreIn(engine);
  if (core === undefined)
    throw new UsageError(`Expected an engine from createEngine(), not ${show(engine)}.`);
  return core;
}

/** The core of the engine that watches an object, if one does. */
export function coreWatching(object: object): Core | undefined {
  return coreIn(nodeOf(object)?.config.watcher.sink);
}
