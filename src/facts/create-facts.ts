import { refsIn } from '../filters/data';
import type { CoreEngine } from '../plugin';
import { hostOf, testOf } from '../plugin';
import { aLimit, anObject, anything, check, checkOptions } from '../values/checks';
import { millisecondsOf } from '../values/duration';
import { UsageError } from '../values/errors';
import { slotsAfter } from './chain';
import { parseSelector } from './join/clause';
import { KeyedQueries } from './keyed-query';
import { checkOutsideCascade, forceOut, retractAll, run } from './scopes';
import type { Facts, FactsOptions, InsertOptions } from './types';
import { WorkingMemory } from './working-memory';

const INSERT_OPTIONS = { expires: anything };

/**
 * Creates a working memory: a set of objects, called facts, and the rules that join them. Use it for rules about
 * objects that do not point to each other.
 *
 * Inserts, retracts and the rules that they set off are part of the engine's cascade. When a throw, a savepoint or
 * an undo takes a cascade back, it restores the facts, the matches, and the record of which matches have run.
 *
 * | What is limited | Default | Error | How to change it |
 * | --- | --- | --- | --- |
 * | The matches of one chain | 1,000,000 | `UsageError`, which names the rule and the slot | `createFacts(engine, { limits: { matches } })` |
 * | The facts in the collections of one chain | ten times `matches` | the same | the same |
 * | The matches that run in one cascade, and the changes that their handlers make | 1,000,000 | `CycleError`, which names the rules | `createEngine({ limits: { changes } })` |
 * | A series of facts, each made by a rule from the one before | 100,000 | `CycleError` | It is a tenth of `changes`, if that is more. |
 * | The slots of one chain | 100 | `UsageError` | It is fixed. |
 *
 * A fact that is inferred from its own absence is a `CycleError` too.
 *
 * @example
 * const facts = createFacts(engine);
 * facts.match('order', Order).none(Hold, { orderId: ref('order.id') }).do(({ order }) => release(order));
 */
export function createFacts<T extends object = object>(
  engine: CoreEngine<T>,
  options: FactsOptions = {},
): Facts<T> {
  const host = hostOf(engine);
  checkOptions('createFacts()', options, { limits: anObject });
  checkOptions('createFacts() limits', options.limits, { matches: aLimit });
  const memory = new WorkingMemory(host, options.limits?.matches ?? 1_000_000);
  const { store } = memory;
  const queries = new KeyedQueries(memory);
  const facts = {
    ...slotsAfter(memory, queries, []),
    insert(object: object, given?: InsertOptions): object {
      check('The argument of insert()', object, anObject);
      checkOptions('insert()', given, INSERT_OPTIONS);
      const expires =
        given?.expires === undefined ? undefined : millisecondsOf('insert(): expires', given.expires);
      memory.checkMayChange('insert()');
      return host.transaction(() => memory.insert(object, expires));
    },
    retract(object: object): boolean {
      check('The argument of retract()', object, anObject);
      memory.checkMayChange('retract()');
      return memory.retract(object);
    },
    run: (objects: unknown, fn: unknown) => run(memory, objects, fn),
    clear(): void {
      memory.checkMayChange('clear()');
      host.transaction(() => retractAll(memory, store.stored(undefined)));
    },
    dispose(): void {
      if (memory.isDisposed) return;
      checkOutsideCascade(memory, 'dispose()');
      try {
        host.transaction((cascade) => {
          cascade.options = { excuses: () => true };
          for (const { node } of memory.rules) node.remove();
        });
      } finally {
        forceOut(memory, store.stored(undefined));
        queries.clear();
        memory.isDisposed = true;
        memory.unplug();
      }
    },
    all(...selector: [unknown?]): object[] {
      const { type, fields } = parseSelector('all()', selector.length === 0 ? {} : selector[0]);
      const state = { kind: 'state', fields } as const;
      const objects = store.list(type).map(({ object }) => object);
      if (refsIn(state).length > 0)
        throw new UsageError('all() takes no ref. To join facts, write match(…).results().');
      return fields.length === 0 ? objects : objects.filter(testOf([state], host.values));
    },
  };
  return facts as unknown as Facts<T>;
}
