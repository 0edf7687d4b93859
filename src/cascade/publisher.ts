import { type Observable, Subject, type Subscriber, type TeardownLogic } from 'rxjs';
import type { AnyChange } from '../filters/change';
import type { FilterData } from '../filters/data';
import { compileChain } from '../filters/match-filter';
import { type Indexed, RuleIndex } from '../rules/rule-index';
import { CycleError } from '../values/errors';
import type { Signal } from '../watch/signal';
import type { Cascade } from './cascade';
import { Failures, GuardedObservable } from './failures';
import type { Effect } from './journal';

interface Listener extends Indexed {
  readonly changes$: Subject<AnyChange>;
}

type Commit = { readonly changes: readonly AnyChange[] };
type News = { readonly effects: readonly Effect[] | undefined; readonly first: Signal | undefined };

/** Listeners that answer each commit with a write would otherwise never give control back. */
const MAX_GENERATIONS = 100_000;

/** Tells the world of committed cascades, one at a time, so that all hear them in the same order. */
export class Publisher {
  readonly failures = new Failures();
  /** Hears of each commit at once, before any of the user's code does. */
  onCommit: ((cascade: Cascade) => void) | undefined = undefined;
  private readonly changes = new Subject<AnyChange>();
  private readonly commits = new Subject<Commit>();
  private readonly listeners = new RuleIndex<Listener>();
  private readonly listenersOf = new WeakMap<Signal, Listener[]>();
  private listenerCount = 0;
  private subscribers = 0;
  private waiting: News[] | undefined = undefined;
  private generation = 0;

  readonly changes$ = this.stream<AnyChange>((subscriber) => this.changes.subscribe(subscriber));
  readonly commits$ = this.stream<Commit>((subscriber) => this.commits.subscribe(subscriber));

  /** The committed changes that matched some filters when their pass began. */
  changesMatching(filters: readonly FilterData[]): Observable<AnyChange> {
    const matches = compileChain(filters);
    return this.stream((subscriber) => {
      if (this.changes.isStopped) return subscriber.complete();
      const listener = {
        id: ++this.listenerCount,
        priority: 0,
        goesByKind: false,
        filters,
        matches,
        changes$: new Subject<AnyChange>(),
      };
      listener.changes$.subscribe(subscriber);
      this.listeners.add(listener);
      return () => this.listeners.remove(listener);
    });
  }

  noteListeners(signal: Signal): void {
    if (this.listeners.size > 0) this.listenersOf.set(signal, this.listenersMatching(signal));
  }

  private listenersMatching(signal: Signal): Listener[] {
    const matching: Listener[] = [];
    for (const listener of this.listeners.select(signal).rules) {
      this.failures.runSafely(() => listener.matches(signal) && matching.push(listener));
    }
    return matching;
  }

  /** Call it before a write to an attribute can lead to another commit. */
  checkForLoop(written: unknown): void {
    if (this.generation <= MAX_GENERATIONS) return;
    const attribute = String(written);
    throw new CycleError(
      `Subscribers or afterCommit callbacks keep answering each commit with a write to ${attribute}. Make that write depend on a condition that it ends, or use setQuietly.`,
      [],
      [attribute],
    );
  }

  publish(cascade: Cascade): void {
    cascade.fate = 'committed';
    this.onCommit?.(cascade);
    const { effects } = cascade.journal;
    if (effects !== undefined || this.isHeard()) this.deliverInTurn({ effects, first: cascade.first });
  }

  /** Commits work that changed no watched object. */
  publishEffects(effects: Effect[]): void {
    this.deliverInTurn({ effects, first: undefined });
  }

  private deliverInTurn(news: News): void {
    if (this.waiting !== undefined) {
      this.waiting.push(news);
      return;
    }
    try {
      for (let round = [news]; round.length > 0; round = this.waiting) {
        this.waiting = [];
        this.generation++;
        for (const committed of round) this.deliver(committed);
      }
    } finally {
      this.waiting = undefined;
      this.generation = 0;
    }
  }

  complete(): void {
    this.changes.complete();
    for (const listener of this.listeners.all()) listener.changes$.complete();
    this.commits.complete();
    this.failures.errors$.complete();
  }

  private isHeard(): boolean {
    return this.subscribers > 0;
  }

  private deliver({ effects, first }: News): void {
    for (const { commit } of effects ?? []) if (commit !== undefined) this.failures.runSafely(commit);
    if (first === undefined || !this.isHeard()) return;
    const changes: AnyChange[] = [];
    for (let signal: Signal | undefined = first; signal !== undefined; signal = signal.next) {
      const change = signal.toChange();
      changes.push(change);
      this.changes.next(change);
      for (const listener of this.listenersOf.get(signal) ?? []) listener.changes$.next(change);
    }
    this.commits.next({ changes });
  }

  private stream<T>(subscribe: (subscriber: Subscriber<T>) => TeardownLogic): Observable<T> {
    return new GuardedObservable(this.failures, (subscriber) => {
      this.subscribers++;
      subscriber.add(() => this.subscribers--);
      return subscribe(subscriber);
    });
  }
}
