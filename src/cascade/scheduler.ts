import { Observable, type Subscriber } from 'rxjs';
import type { RuleNode, RuleSet } from '../rules/rule';
import { RuleIndex } from '../rules/rule-index';
import type { Edit, Interceptor } from '../watch/node';
import type { Signal } from '../watch/signal';
import type { Sink } from '../watch/watcher';
import { Cascade, type Surroundings, type Tracer } from './cascade';
import type { Limits } from './cycle';
import { Publisher } from './publisher';

/** Runs one cascade at a time, to its commit or its rollback. */
export class Scheduler implements Sink, Surroundings {
  /** The proxies' end of the stream. With one subscriber it needs no Subject, whose fan-out costs on each write. */
  signals$!: Subscriber<Signal>;
  readonly rules: RuleSet = new RuleIndex();
  readonly interceptors = new Map<PropertyKey, readonly Interceptor[]>();
  readonly publisher = new Publisher();
  /** Each may take over a finished cascade, to publish or undo it later, and answers whether it did. */
  readonly holds = new Set<(cascade: Cascade) => boolean>();
  tracer: Tracer | undefined = undefined;
  cascade: Cascade | undefined = undefined;

  constructor(
    readonly limits: Limits,
    private readonly announceUnchanged: boolean,
  ) {
    // The one subscriber only queues. Rules run in `settle`, outside RxJS, which would report their
    // errors on a timer and reorder the changes that they make.
    new Observable<Signal>((subscriber) => {
      this.signals$ = subscriber;
    }).subscribe((signal) => this.cascade?.receive(signal));
  }

  record(edit: Edit): void {
    this.cascade ??= new Cascade(this);
    this.cascade.journal.record(edit);
    if (edit.quiet) this.tracer?.wroteQuietly(edit, this.cascade.cause);
  }

  settle(): void {
    const { cascade } = this;
    if (cascade !== undefined && !cascade.isOpen) this.complete(cascade, false);
  }

  announcesUnchanged(): boolean {
    return this.announceUnchanged && this.cascade?.cause === undefined;
  }

  /** Runs `fn` as a cascade, or as a savepoint in the one that is running. */
  transaction<R>(fn: (cascade: Cascade) => R): R {
    const outer = this.cascade;
    const cascade = outer ?? new Cascade(this);
    const savepoint = outer?.savepoint();
    this.cascade = cascade;
    cascade.isOpen = true;
    let result: R;
    try {
      result = fn(cascade);
    } catch (error) {
      if (savepoint === undefined) cascade.rollBack(error);
      else cascade.rollBackTo(savepoint, error);
      this.cascade = outer;
      throw error;
    }
    if (outer === undefined) this.complete(cascade, true);
    return result;
  }

  apply(signal: Signal): { fired: RuleNode[]; stoppedBy: RuleNode | undefined } {
    const fired: RuleNode[] = [];
    return { fired, stoppedBy: this.transaction((cascade) => cascade.apply(signal, fired)) };
  }

  /** Runs `write` and the rules, lets `read` look at the outcome, and leaves nothing of it behind. */
  rehearse<R>(write: () => void, read: () => R): R {
    const outer = this.cascade;
    const cascade = new Cascade(this);
    this.cascade = cascade;
    cascade.isOpen = true;
    try {
      write();
      cascade.closeBatch(true);
      cascade.drain();
      const result = read();
      cascade.fate = 'undone';
      cascade.journal.rewind(0, 0);
      return result;
    } catch (error) {
      cascade.rollBack(error);
      throw error;
    } finally {
      this.cascade = outer;
    }
  }

  private isHeld(cascade: Cascade): boolean {
    for (const hold of this.holds) if (hold(cascade)) return true;
    return false;
  }

  private complete(cascade: Cascade, cancels: boolean): void {
    cascade.isOpen = true;
    try {
      this.publisher.checkForLoop(cascade.first?.attribute);
      cascade.closeBatch(cancels);
      cascade.drain();
    } catch (error) {
      cascade.rollBack(error);
      throw error;
    } finally {
      this.cascade = undefined;
    }
    if (this.holds.size === 0 || !this.isHeld(cascade)) this.publisher.publish(cascade);
  }
}
