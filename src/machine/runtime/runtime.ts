import { Subject } from 'rxjs';
import type { Action, PluginHost } from '../../plugin';
import { CommitQueue } from '../../streams/commit-queue';
import { unwrap } from '../../values/identity';
import type { Definition } from '../definition/definition';

/**
 * A transition that has happened, as `machine.history` and `machine.transitions$` report it.
 *
 * @example checkout.transitions$.subscribe(({ from, to, at }) => console.log(from, to, at));
 */
export interface TransitionRecord<S = string, E = string> {
  /** The state that the object left. */
  readonly from: S;
  /** The state that the object entered. */
  readonly to: S;
  /** The event that was fired, if there was one. */
  readonly event: E | undefined;
  /** The metadata that was passed with the transition. */
  readonly metadata: unknown;
  /** The time of the transition. */
  readonly at: Date;
  /** The error that `rescue` caught, if the transition led to its error state. */
  readonly error?: unknown;
}

/** Where a store collects what happens to the object of a row, by any machine that is stored in that row. */
export interface Ledger {
  readonly records: TransitionRecord[];
  /** What waits for the database to commit. */
  readonly actions: Action[];
}

/** An engine that a machine is attached to. */
export interface Attachment {
  readonly engine: PluginHost;
  /** Hears that an object has entered a state, which may be the one that it was in. */
  entered?(object: object): void;
}

/** What a machine keeps beside its definition. */
export class Runtime {
  /** Commits the transitions of objects that no engine watches. */
  readonly commitQueue = new CommitQueue();
  readonly transitions$ = new Subject<TransitionRecord & { readonly object: object }>();
  /** By object, as hooks get it. */
  readonly ledgers = new Map<object, Ledger>();
  /** The originals that a store has loaded. Their timeouts are its jobs, and not timers. */
  readonly storedObjects = new WeakSet<object>();
  attachments: readonly Attachment[] = [];
  private readonly histories = new WeakMap<object, TransitionRecord[]>();

  constructor(readonly definition: Definition) {}

  /** The time for a timestamp: by the machine's own clock, or else by the engine that watches the object or is attached. */
  now(engine: PluginHost | undefined): Date {
    return new Date(
      this.definition.clock?.() ?? (engine ?? this.attachments.at(-1)?.engine)?.time.now() ?? Date.now(),
    );
  }

  /** Where failures go for an object that `core` watches, or that nothing does. */
  failuresFor(engine: PluginHost | undefined): PluginHost['failures'] {
    return (engine ?? this.commitQueue).failures;
  }

  /** It may be longer than the limit, until its last transition commits. */
  recordsOf(object: object): TransitionRecord[] {
    const records = this.histories.get(unwrap(object)) ?? [];
    this.histories.set(unwrap(object), records);
    return records;
  }
}
