import { Scheduler } from '../cascade/scheduler';
import { explain } from '../explain/explain';
import { trace } from '../explain/trace';
import { mentions } from '../filters/mentions';
import { parseFilter } from '../filters/parse';
import { Histories } from '../immutable/history';
import { createProducers } from '../immutable/produce';
import { Snapshots } from '../immutable/snapshots';
import { activeRules, type RuleNode } from '../rules/rule';
import { aBoolean, aLimit, anObject, callSynchronous, checkOptions } from '../values/checks';
import { UsageError } from '../values/errors';
import { show } from '../values/show';
import { setQuietly, watch, watchClass } from '../watch/watch';
import { Watcher } from '../watch/watcher';
import { Connections } from './connections';
import type { Engine, EngineOptions } from './engine-types';
import { createScope, type Place } from './scope';
import { supposedChange } from './supposed-change';

const schedulers = new WeakMap<object, Scheduler>();

/** The way in for the layers above the core. */
export function schedulerBehind(engine: object): Scheduler {
  const scheduler = schedulers.get(engine);
  if (scheduler === undefined)
    throw new UsageError(`Expected an engine from createEngine(), not ${show(engine)}.`);
  return scheduler;
}

/**
 * Creates an engine. Give it a type to write typed rules for plain objects.
 *
 * @example
 * const engine = createEngine<Ticket>();
 * engine.when({ severity: 'high' }).do(({ object }) => { object.queue = 'urgent'; });
 */
export function createEngine<T extends object = object>(options: EngineOptions = {}): Engine<T> {
  checkOptions('createEngine()', options, { announceUnchanged: aBoolean, limits: anObject });
  checkOptions('createEngine() limits', options.limits, { depth: aLimit, changes: aLimit });
  const { depth = 100, changes = 1_000_000 } = options.limits ?? {};
  const scheduler = new Scheduler({ depth, changes }, options.announceUnchanged ?? false);
  const { rules, publisher } = scheduler;
  const watcher = new Watcher(scheduler);
  const snapshots = new Snapshots(watcher);
  const histories = new Histories(scheduler);
  const connections = new Connections(scheduler);
  let isDisposed = false;
  const topLevel: Place = {
    rules,
    refusal: () =>
      isDisposed ? 'This engine has been disposed, and takes no more rules. Create a new one.' : undefined,
    changesMatching: (filters) => publisher.changesMatching(filters),
  };

  function rulesAbout(subject: unknown): RuleNode[] {
    const test = mentions(parseFilter(subject));
    return activeRules(rules).filter((rule) => rule.filters.some(test));
  }

  const engine: Engine<T> = {
    when: createScope<T>(topLevel, []).when,
    rules: (subject) => (subject === undefined ? activeRules(rules) : rulesAbout(subject)),
    remove(subject) {
      if (subject === undefined)
        throw new UsageError(
          'remove() needs a class, an attribute name or within(namespace). To remove every rule, write clear().',
        );
      return removeAll(rulesAbout(subject));
    },
    clear: () => void removeAll(rules.all()),

    watch: (object, watchOptions) => watch(watcher, object, watchOptions),
    watchClass: (type, watchOptions) => watchClass(watcher, type, watchOptions),
    setQuietly: (object, values) => setQuietly(watcher, object, values),

    apply: (object, ...change) => scheduler.apply(supposedChange('apply()', object, change)),
    transaction: (fn) => scheduler.transaction(() => callSynchronous('transaction()', fn)),
    settled: () => publisher.failures.settled(),

    changes$: publisher.changes$ as Engine<T>['changes$'],
    commits$: publisher.commits$ as Engine<T>['commits$'],
    errors$: publisher.failures.errors$.asObservable(),
    connect: (source$) => connections.add(source$),
    dispose() {
      isDisposed = true;
      connections.close();
      removeAll(rules.all());
      scheduler.interceptors.clear();
      publisher.complete();
    },

    explain: (object, ...change) => explain(rules, supposedChange('explain()', object, change)),
    trace: (fn) => trace(scheduler, fn),

    snapshot: (object) => snapshots.take(object),
    ...createProducers(scheduler, snapshots),
    history: (object, historyOptions) => histories.start(object, historyOptions),
  };
  schedulers.set(engine, scheduler);
  return engine;
}

function removeAll(rules: RuleNode[]): RuleNode[] {
  for (const rule of rules) rule.remove();
  return rules;
}
