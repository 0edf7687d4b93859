import { Kernel } from '../cascade/kernel';
import { Registry } from '../conclusions/registry';
import { validate } from '../conclusions/validate';
import { explain } from '../explain/explain';
import { trace } from '../explain/trace';
import { why } from '../explain/why';
import { mentions } from '../filters/mentions';
import { parseFilter } from '../filters/parse';
import { Histories } from '../immutable/history';
import { createProducers } from '../immutable/produce';
import { Snapshots } from '../immutable/snapshots';
import { noteInterest } from '../rules/interest';
import { activeRules, RuleNode } from '../rules/rule';
import {
  aBoolean,
  aLimit,
  anObject,
  callSynchronous,
  check,
  checkOptions,
  type Expectation,
} from '../values/checks';
import { UsageError } from '../values/errors';
import { type Class, isObject } from '../values/kinds';
import { ValueClasses } from '../values/value-classes';
import { setQuietly } from '../watch/quietly';
import { type BaseValues, type ClassOptions, watchClass } from '../watch/watch';
import { Watcher } from '../watch/watcher';
import { Connections } from './connections';
import { type Backstage, offerCore } from './core';
import { createCore } from './create-core';
import type { Engine, EngineOptions } from './engine-types';
import { checkNotDisposed, createScope, type Home } from './scope';
import { supposedChange } from './supposed-change';
import { reserveNames, unwatch, watchWithBases } from './watching';

const aClassList: Expectation = [
  'a list of classes, such as [Decimal]',
  (value) =>
    Array.isArray(value) && value.every((type) => typeof type === 'function' && isObject(type.prototype)),
];

/**
 * Creates an engine. Give it a type to write typed rules for plain objects.
 *
 * @example
 * const engine = createEngine<Ticket>();
 * engine.when({ severity: 'high' }).do(({ object }) => { object.queue = 'urgent'; });
 */
export function createEngine<T extends object = object>(options: EngineOptions = {}): Engine<T> {
  checkOptions('createEngine()', options, {
    announceUnchanged: aBoolean,
    limits: anObject,
    values: aClassList,
    inPlace: aClassList,
  });
  checkOptions('createEngine() limits', options.limits, { depth: aLimit, changes: aLimit });
  const { depth = 100, changes = 1_000_000 } = options.limits ?? {};
  const values = new ValueClasses(options.values);
  const kernel = new Kernel({ depth, changes }, values, options.announceUnchanged ?? false);
  const { rules, paths, publisher } = kernel;
  const watcher = new Watcher(kernel, paths);
  watcher.inPlace = options.inPlace?.map(({ prototype }) => prototype) ?? [];
  const registry = new Registry(kernel, watcher);
  const parts = { kernel, watcher, registry };
  const snapshots = new Snapshots(watcher, registry.bases);
  const histories = new Histories(kernel);
  const connections = new Connections(kernel);
  const home: Home = {
    rules,
    values,
    isDisposed: false,
    noteRule(rule, change) {
      if (change === 'add') reserveNames(parts, [...(rule.group?.chain ?? []), ...rule.mentioned]);
      if (rule.claim) registry[change](rule);
      else noteInterest(paths, rule.chain, change);
    },
    withdrawing: (remove) =>
      kernel.host === undefined && kernel.acts.length === 0 ? remove() : kernel.unrefused(remove),
    applyAlone: (rule, object, change) =>
      kernel.apply(supposedChange('apply()', values, object, change), rule),
    changesMatching: (filters) => publisher.changesMatching(filters),
  };

  function rulesAbout(subject: unknown): RuleNode[] {
    const test = mentions(parseFilter(subject));
    return activeRules(rules).filter((rule) => rule.mentioned.some(test));
  }

  function removeAll(doomed: RuleNode[]): RuleNode[] {
    home.withdrawing(() => {
      for (const rule of doomed) rule.remove();
    });
    return doomed;
  }

  /** In the middle of a cascade, what reads originals would otherwise see conclusions that are stale. */
  function settled<O>(object: O): O {
    kernel.reads.provideAll();
    return object;
  }

  const engine: Engine<T> = {
    when: createScope<T>(home, undefined, []).when,
    rules: (subject) => (subject === undefined ? activeRules(rules) : rulesAbout(subject)),
    remove(subject) {
      if (subject === undefined)
        throw new UsageError(
          'remove() needs a class, an attribute name or within(namespace). To remove every rule, write clear().',
        );
      return removeAll(rulesAbout(subject));
    },
    clear: () => void removeAll(rules.all()),

    watch: (object, watchOptions) => watchWithBases(parts, object, watchOptions),
    unwatch: (object) => unwatch(parts, object),
    baseValues(object) {
      check('The argument of baseValues()', object, anObject);
      return registry.baseValuesOf(object) as BaseValues<typeof object>;
    },
    watchClass: (type, watchOptions) =>
      watchClass(watcher, type as Class, watchOptions as ClassOptions<object>) as typeof type,
    setQuietly: (object, attributes) => setQuietly(object, attributes, watcher),

    apply: (object, ...change) => kernel.apply(supposedChange('apply()', values, object, change)),
    transaction: (fn) => kernel.transaction(() => callSynchronous('transaction()', fn)),
    settled: () => publisher.failures.settled(),

    changes$: publisher.changes$ as Engine<T>['changes$'],
    commits$: publisher.commits$ as Engine<T>['commits$'],
    errors$: publisher.failures.errors$.asObservable(),
    connect: (source$) => connections.add(source$),
    dispose() {
      home.isDisposed = true;
      connections.close();
      removeAll(rules.all());
      for (const { raw, proxy } of watcher.nodesWithAccessors()) if (raw === proxy) unwatch(parts, raw);
      kernel.interceptors.clear();
      publisher.complete();
    },

    explain: (object, ...change) =>
      explain(rules, supposedChange('explain()', values, settled(object), change)),
    why: (object, attribute) => why(registry, object, attribute),
    validate: (object) => validate(registry, object),
    trace: (fn) => trace(kernel, fn),

    snapshot: (object) => snapshots.take(settled(object)),
    ...createProducers({ kernel, watcher, snapshots, bases: registry.bases }),
    history: (object, historyOptions) => histories.start(object, historyOptions),
  };
  const addRule: Backstage['addRule'] = (filters, claim, ruleOptions) => {
    checkNotDisposed(home);
    const rule = new RuleNode(home, undefined, filters, claim, ruleOptions);
    rule.add();
    return rule;
  };
  offerCore(createCore({ ...parts, addRule }), engine, kernel);
  return engine;
}
