import { validate } from '../conclusions/validate';
import { mentions } from '../filters/mentions';
import { parseFilter } from '../filters/parse';
import { activeRules, type RuleNode } from '../rules/rule';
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
import { Connections } from './connections';
import type { CoreEngine, EngineOptions } from './engine-types';
import { attachHost, Host } from './host';
import { createScope } from './scope';
import { supposedChange } from './supposed-change';
import { unwatch, watchWithBases } from './watching';

const aClassList: Expectation = [
  'a list of classes, such as [Decimal]',
  (value) =>
    Array.isArray(value) && value.every((type) => typeof type === 'function' && isObject(type.prototype)),
];

const aScheduler: Expectation = [
  'an RxJS scheduler, such as new VirtualTimeScheduler()',
  (value) =>
    isObject(value) && ['now', 'schedule'].every((name) => typeof Reflect.get(value, name) === 'function'),
];

/**
 * Creates an engine with no explanations, snapshots, `produce` or history. Give it a type to write typed rules for plain objects.
 *
 * @example
 * const engine = createEngine<Ticket>();
 * engine.when({ severity: 'high' }).do(({ object }) => { object.queue = 'urgent'; });
 */
export function createEngine<T extends object = object>(options: EngineOptions = {}): CoreEngine<T> {
  checkOptions('createEngine()', options, {
    announceUnchanged: aBoolean,
    limits: anObject,
    values: aClassList,
    inPlace: aClassList,
    scheduler: aScheduler,
  });
  checkOptions('createEngine() limits', options.limits, { depth: aLimit, changes: aLimit });
  const { depth = 100, changes = 1_000_000 } = options.limits ?? {};
  const values = new ValueClasses(options.values);
  const host = new Host({ depth, changes }, values, options.announceUnchanged ?? false, options.scheduler);
  const { conclusions, publisher, rules, watcher } = host;
  const connections = new Connections(host);
  watcher.inPlace = options.inPlace?.map(({ prototype }) => prototype) ?? [];

  function rulesAbout(subject: unknown): RuleNode[] {
    const test = mentions(parseFilter(subject));
    return activeRules(rules).filter((rule) => rule.mentioned.some(test));
  }

  function removeAll(doomed: RuleNode[]): RuleNode[] {
    host.withdrawing(() => {
      for (const rule of doomed) rule.remove();
    });
    return doomed;
  }

  const engine: CoreEngine<T> = {
    when: createScope<T>(host, undefined, []).when,
    rules: (subject) => (subject === undefined ? activeRules(rules) : rulesAbout(subject)),
    remove(subject) {
      if (subject === undefined)
        throw new UsageError(
          'remove() needs a class, an attribute name or within(namespace). To remove every rule, write clear().',
        );
      return removeAll(rulesAbout(subject));
    },
    clear: () => void removeAll(rules.all()),

    watch: (object, watchOptions) => watchWithBases(host, object, watchOptions),
    unwatch: (object) => unwatch(host, object),
    baseValues(object) {
      check('The argument of baseValues()', object, anObject);
      return conclusions.baseValuesOf(object) as BaseValues<typeof object>;
    },
    watchClass: (type, watchOptions) =>
      watchClass(watcher, type as Class, watchOptions as ClassOptions<object>) as typeof type,
    setQuietly: (object, attributes) => setQuietly(object, attributes, watcher),

    apply: (object, ...change) => host.apply(supposedChange('apply()', values, object, change)),
    transaction: (fn) => host.transaction(() => callSynchronous('transaction()', fn)),
    now: (every) => host.time.tick(every),
    settled: () => publisher.failures.settled(),

    changes$: publisher.changes$ as CoreEngine<T>['changes$'],
    commits$: publisher.commits$ as CoreEngine<T>['commits$'],
    errors$: publisher.failures.errors$.asObservable(),
    connect: (source$) => connections.add(source$),
    dispose() {
      host.isDisposed = true;
      connections.close();
      host.signals.dispose();
      removeAll(rules.all());
      for (const { raw, proxy } of watcher.nodesWithAccessors()) if (raw === proxy) unwatch(host, raw);
      host.interceptors.clear();
      host.time.deadlines.close();
      publisher.complete();
    },
    validate: (object) => validate(conclusions, object),
  };
  attachHost(engine, host);
  return engine;
}
