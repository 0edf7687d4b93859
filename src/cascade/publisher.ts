import { type Observable, Subject, type Subscriber, type TeardownLogic } from 'rxjs';
import type { AnyChange } from '../filters/change';
import type { FilterData } from '../filters/data';
import { compileChain } from '../filters/match-filter';
import { type Indexed, RuleIndex } from '../rules/index/rule-index';
import { isInterested, noteInterest } from '../rules/interest';
import { CommitQueue } from '../streams/commit-queue';
import { GuardedObservable } from '../streams/guarded';
import type { ValueClasses } from '../values/value-classes';
import type { ChangeEvent } from '../watch/change-event';
import type { PathTrie } from '../watch/paths/path-trie';
import type { Cascade } from './cascade';

interface Listener extends Indexed {
  readonly changes$: Subject<AnyChange>;
}

type Commit = { readonly changes: readonly AnyChange[] };

/** The streams of an engine. */
export class Publisher extends CommitQueue {
  private readonly changes = new Subject<AnyChange>();
  private readonly commits = new Subject<Commit>();
  private readonly listeners: RuleIndex<Listener>;
  private readonly listenersOf = new WeakMap<ChangeEvent, Listener[]>();
  private listenerCount = 0;
  private subscribers = 0;

  readonly changes$ = this.stream<AnyChange>((subscriber) => this.changes.subscribe(subscriber));
  readonly commits$ = this.stream<Commit>((subscriber) => this.commits.subscribe(subscriber));

  constructor(
    values: ValueClasses,
    private readonly paths: PathTrie,
  ) {
    super();
    this.listeners = new RuleIndex(values);
  }

  /** The committed changes that matched some filters when their pass began. */
  changesMatching(filters: readonly FilterData[]): Observable<AnyChange> {
    const matches = compileChain(filters);
    return this.stream((subscriber) => {
      if (this.changes.isStopped) return subscriber.complete();
      const listener = {
        id: ++this.listenerCount,
        turn: 0,
        priority: 0,
        goesByKind: false,
        provenIn: 0,
        filters,
        matches,
        changes$: new Subject<AnyChange>(),
      };
      listener.changes$.subscribe(subscriber);
      this.listeners.add(listener);
      noteInterest(this.paths, filters, 'add');
      return () => {
        this.listeners.remove(listener);
        noteInterest(this.paths, filters, 'remove');
      };
    });
  }

  noteListeners(event: ChangeEvent): void {
    if (this.listeners.size > 0) this.listenersOf.set(event, this.listenersMatching(event));
  }

  private listenersMatching(event: ChangeEvent): Listener[] {
    const matching: Listener[] = [];
    for (const listener of this.listeners.select(event).rules) {
      if (event.isOfGetter && !isInterested(listener.filters, event)) continue;
      this.failures.runSafely(() => listener.matches(event) && matching.push(listener));
    }
    return matching;
  }

  publish(cascade: Cascade): void {
    if (cascade.hasCommits || this.isHeard()) this.deliver(cascade);
  }

  complete(): void {
    this.changes.complete();
    for (const listener of this.listeners.all()) listener.changes$.complete();
    this.commits.complete();
    this.failures.errors$.complete();
  }

  isHeard(): boolean {
    return this.subscribers > 0;
  }

  private deliver({ actions, first }: Cascade): void {
    this.commit(actions, () => this.isHeard() && this.emit(first));
  }

  private emit(first: ChangeEvent | undefined): void {
    const changes: AnyChange[] = [];
    for (let event = first; event !== undefined; event = event.next) {
      const change = event.toChange();
      if (!event.isOfGetter) {
        changes.push(change);
        this.changes.next(change);
      }
      for (const listener of this.listenersOf.get(event) ?? []) listener.changes$.next(change);
    }
    if (changes.length > 0) this.commits.next({ changes });
  }

  private stream<T>(subscribe: (subscriber: Subscriber<T>) => TeardownLogic): Observable<T> {
    return new GuardedObservable(this.failures, (subscriber) => {
      this.subscribers++;
      subscriber.add(() => this.subscribers--);
      return subscribe(subscriber);
    });
  }
}
