import { Subject } from 'rxjs';
import { Publisher } from '../../cascade/publisher';
import type { Scheduler } from '../../cascade/scheduler';
import { unwrap } from '../../values/identity';
import { nodeOf } from '../../watch/node';
import type { Watcher } from '../../watch/watcher';
import type { Definition } from '../definition/definition';

/** A transition that has happened. */
export interface TransitionRecord<S = string, E = string> {
  readonly from: S;
  readonly to: S;
  readonly event: E | undefined;
  readonly metadata: unknown;
  readonly at: Date;
  /** The error that led to an error state. */
  readonly error?: unknown;
}

/** What a machine keeps beside its definition. */
export class Runtime {
  /** Commits the transitions of objects that no engine watches. */
  readonly publisher = new Publisher();
  readonly transitions$ = new Subject<TransitionRecord & { readonly object: object }>();
  private readonly histories = new WeakMap<object, TransitionRecord[]>();

  constructor(readonly definition: Definition) {}

  /** It may be longer than the limit, until its last transition commits. */
  recordsOf(object: object): TransitionRecord[] {
    const records = this.histories.get(unwrap(object)) ?? [];
    this.histories.set(unwrap(object), records);
    return records;
  }
}

export function schedulerOf(object: object): Scheduler | undefined {
  return (nodeOf(object)?.ties.watcher as Watcher | undefined)?.sink as Scheduler | undefined;
}
