import { Scheduler } from '../cascade/scheduler';
import { mentions } from '../filters/mentions';
import { parseFilter } from '../filters/parse';
import { activeRules, type RuleNode } from '../rules/rule';
import { aBoolean, aFunction, aLimit, anObject, check, checkOptions } from '../values/checks';
import { UsageError } from '../values/errors';
import { isAsyncFunction, isThenable } from '../values/kinds';
import { setQuietly, watch, watchClass } from '../watch/watch';
import { Watcher } from '../watch/watcher';
import type { Engine, EngineOptions } from './engine-types';
import { createScope, type Place } from './scope';
import { supposedChange } from './supposed-change';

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
  const topLevel: Place = {
    rules,
    refusal: () => undefined,
    changesMatching: (filters) => publisher.changesMatching(filters),
  };

  function rulesAbout(subject: unknown): RuleNode[] {
    const test = mentions(parseFilter(subject));
    return activeRules(rules).filter((rule) => rule.filters.some(test));
  }

  return {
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
    transaction: (fn) => scheduler.transaction(() => callSynchronous(fn)),
    settled: () => publisher.failures.settled(),

    changes$: publisher.changes$ as Engine<T>['changes$'],
    errors$: publisher.failures.errors$.asObservable(),
  };
}

function removeAll(rules: RuleNode[]): RuleNode[] {
  for (const rule of rules) rule.remove();
  return rules;
}

function callSynchronous<R>(fn: () => R): R {
  check('The argument of transaction()', fn, aFunction);
  if (!isAsyncFunction(fn)) {
    const result = fn();
    if (!isThenable(result)) return result;
  }
  throw new UsageError(
    'A transaction cannot be async. Await what you need first, then make the writes in transaction(() => { ... }).',
  );
}
