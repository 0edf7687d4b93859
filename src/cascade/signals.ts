import type { RuleNode } from '../rules/rule';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { isThenable } from '../values/kinds';
import { Weak, WeakLinks } from '../values/weak';
import type { Cascade } from './cascade';

// The `signal` of handlers. Nothing is recorded for a rule until its handler reads `signal` or returns a promise.

/** By the context of the handler, and also by the signal, so that `dispose` finds a run for as long as that is in use. */
const runs = new WeakMap<object, Run>();

/** One run of a handler. */
export class Run {
  controller: AbortController | undefined = undefined;
  private isAborted = false;

  /** `owners` are the engine and the objects whose end aborts it. */
  constructor(private readonly owners: readonly Owner[]) {}

  get signal(): AbortSignal {
    if (this.controller === undefined) {
      this.controller = new AbortController();
      runs.set(this.controller.signal, this);
      for (const owner of this.owners) {
        owner.signalled = (owner.signalled ?? new WeakLinks<Run, true>()).set(new Weak<Run>(this), true);
        if (owner.isEnded || this.isAborted) this.abort();
      }
    }
    return this.controller.signal;
  }

  abort(): void {
    this.isAborted = true;
    this.controller?.abort();
  }
}

/** What runs are about: the engine, beneath that an object, and beneath that the further objects of a match. */
class Owner {
  isEnded = false;
  /** The latest run of each rule, by its turn, which a rule shares with the one that it replaces. */
  readonly latest = new Map<number, Run>();
  /** The runs that have made their signal. */
  signalled: WeakLinks<Run, true> | undefined = undefined;
  children: WeakMap<object, Owner> | undefined = undefined;

  child(raw: object): Owner {
    const child = this.children?.get(raw) ?? new Owner();
    this.children = (this.children ?? new WeakMap()).set(raw, child);
    return child;
  }

  end(): void {
    this.isEnded = true;
    for (const ref of this.signalled?.keys() ?? []) ref.deref()?.abort();
  }
}

/** What a handler runs for: the change of an object, or the facts of a match. */
export type Subjects = readonly { readonly object: object }[];

/** Makes the signals of an engine's handlers, and aborts them. It keeps no object alive. */
export class Signals {
  private readonly engine = new Owner();
  private readonly undone = new Set<Run>();
  /** The context whose `afterCommit` callback is running. Those run in order, so its run can still be recorded. */
  private calling: object | undefined = undefined;

  /**
   * Records a run, unless it is known. The run before it is aborted only at the commit, since that is still wanted if this
   * cascade is undone.
   */
  record(context: object, rule: RuleNode, cascade: Cascade, subjects: Subjects): Run {
    const known = runs.get(context);
    if (known !== undefined) return known;
    if (cascade.fate === 'committed' && context !== this.calling) {
      throw new UsageError(
        `The rule ${rule.name} read signal too late to know if it has run again since. Read it at once: do(({ signal }) => …).`,
      );
    }
    const { engine, undone } = this;
    const raws = subjects.map(({ object }) => unwrap(object));
    const run = new Run([engine, ...raws.map((raw) => engine.child(raw))]);
    const { latest } = raws.reduce<Owner>((owner, raw) => owner.child(raw), engine);
    const commit = (): void => {
      const other = latest.get(rule.turn);
      latest.set(rule.turn, run);
      other?.abort();
    };
    runs.set(context, run);
    if (cascade.fate === 'committed') commit();
    else if (cascade.fate === 'undone') run.abort();
    // With `redo`, a history undoes it too, and an undo that is refused changes nothing.
    else cascade.addAction({ commit, undo: () => undone.add(run), redo: () => undone.delete(run) });
    rule.needsSignals = true;
    return run;
  }

  /** The result of a handler or of its `afterCommit` callback, without a rejection that only tells of its aborted signal. */
  excusing<R>(context: object, result: R): R | Promise<unknown> {
    if (!isThenable(result)) return result;
    return Promise.resolve(result).catch((error) => {
      if (!runs.get(context)?.controller?.signal.aborted || error?.name !== 'AbortError') throw error;
    });
  }

  callBack(context: object, callback: () => unknown): unknown {
    this.calling = context;
    try {
      return this.excusing(context, callback());
    } finally {
      this.calling = undefined;
    }
  }

  /** Aborts the runs that have been taken back. Call it once a rollback is complete, as listeners may write. */
  abortUndone(): void {
    for (const run of this.undone) if (this.undone.delete(run)) run.abort();
  }

  /** Aborts the runs for an object, once the cascade that unwatches it has committed. */
  unwatched(raw: object, cascade: Cascade): void {
    const commit = (): void => {
      const owner = this.engine.children?.get(raw);
      this.engine.children?.delete(raw);
      owner?.end();
    };
    cascade.addAction({ commit });
  }

  dispose(): void {
    this.engine.end();
  }
}
