import { type Field, refsIn } from '../filters/data';
import { compileFields } from '../filters/match-pattern';
import { parseFields } from '../filters/parse';
import { anObject, check } from '../values/checks';
import { UsageError } from '../values/errors';
import { isWatched } from '../values/identity';
import type { Fields } from '../values/kinds';
import { quote } from '../values/show';
import { type ChainListener, Subscription } from './alpha/alpha-memory';
import type { Entry } from './fact';
import type { Comparison } from './join/binding';
import { type Clause, checkRef } from './join/clause';
import { compileSlots, targetOf } from './join/compile';
import { hashOf, hashOfIdentity } from './join/hash';
import { Join, type Plan, type Rereader, Search } from './join/join';
import { extraPositions } from './join/plan';
import type { Slot } from './join/slot';
import { Results, resultsOf } from './query';
import type { WorkingMemory } from './working-memory';

/** The memories of so many questions are kept filled. Those of the one that was asked longest ago are given up. */
const MAX_KEPT = 64;

/** A chain that is asked for its matches by some keys. It keeps its memories filled, and so its indexes. */
class KeyedQuery implements ChainListener {
  private readonly join: Join;
  private readonly plan: Plan;
  private readonly subscriptions: Subscription[] = [];
  /** Whether each key names a whole fact. */
  private readonly isWhole: readonly boolean[];

  constructor(
    private readonly memory: WorkingMemory,
    readonly clauses: readonly Clause[],
    slots: readonly Slot[],
    readonly paths: readonly string[],
  ) {
    const { alphaNetwork } = memory;
    const [given] = extraPositions(slots);
    const targets = paths.map((path) => targetOf(path, slots));
    const keys = targets.map(([{ columns }, name], column): Comparison => {
      const here = columns.columnFor({ name, use: name === undefined ? 'identical' : 'equal' });
      return { here: [here], relation: '=', there: [{ slot: given, column }], isMultiple: false };
    });
    const memories = slots.map((slot) => (slot.kind === 'where' ? undefined : alphaNetwork.acquire(slot)));
    this.isWhole = targets.map(([, name]) => name === undefined);
    this.join = new Join(slots, memories);
    this.plan = this.join.plan({ keys });
    for (const slot of slots) {
      const held = memories[slot.index];
      if (held === undefined) continue;
      const subscription = new Subscription(this, slot, held);
      subscription.isListening = slot.kind === 'aggregate';
      this.subscriptions.push(subscription);
    }
    try {
      for (const subscription of this.subscriptions) alphaNetwork.subscribe(subscription);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  changed(slot: Slot, entry: Entry, sign: 1 | -1): void {
    this.join.aggregations[slot.index]?.add(entry, sign);
  }

  /** The matches that may have the values. */
  results(values: readonly unknown[]): Fields[] {
    const { join, memory } = this;
    const { graph } = memory.host;
    const results = new Results(this.clauses, memory.limit);
    const keys = values.map((value, i) =>
      this.isWhole[i] ? hashOfIdentity(Object(value)) : hashOf(value, memory.host.values),
    );
    const reread: Rereader = (slot, fact) => (memory.store.has(fact) ? slot.entryOf(fact, this) : undefined);
    const search = new Search(join.emptyBinding(), (binding) => {
      // A conclusion has to depend on the facts themselves, or it could come to support itself unseen.
      const tuple =
        graph.running === undefined ? join.tupleOf(binding) : join.verify(join.factsOf(binding), reread);
      return tuple !== undefined && results.add(tuple, join);
    });
    for (const { memory: held } of this.subscriptions) graph.read(held, undefined);
    search.binding[extraPositions(join.slots)[0]] = { values, keys };
    this.plan(search);
    return results.list(join);
  }

  close(): void {
    for (const subscription of this.subscriptions) {
      this.memory.alphaNetwork.unsubscribe(subscription);
      this.memory.alphaNetwork.release(subscription.memory);
    }
  }
}

/** Answers `results(keys)`. */
export class KeyedQueries {
  /** The one that was asked last comes last. */
  private readonly kept: KeyedQuery[] = [];

  constructor(private readonly memory: WorkingMemory) {}

  results(clauses: readonly Clause[], keys: unknown): Fields[] {
    const { host } = this.memory;
    const fields = parseKeys(keys, clauses);
    const holds = compileFields(fields);
    const isOfSingle = (path: unknown): boolean =>
      clauses.some(({ kind, name }) => kind === 'match' && name === String(path).split('.')[0]);
    const indexed = fields.flatMap(([path, pattern]) =>
      isOfSingle(path) && 'value' in pattern && pattern.kind !== 'exactly'
        ? [[String(path), pattern.value] as const]
        : [],
    );
    host.graph.settleValues();
    const query =
      indexed.length === 0
        ? undefined
        : this.queryFor(
            clauses,
            indexed.map(([path]) => path),
          );
    host.graph.settleValues();
    const candidates = query?.results(indexed.map(([, value]) => value)) ?? resultsOf(this.memory, clauses);
    return candidates.filter((state) => holds(state, { state, values: host.values }));
  }

  clear(): void {
    for (const query of this.kept.splice(0)) query.close();
  }

  private queryFor(clauses: readonly Clause[], paths: readonly string[]): KeyedQuery | undefined {
    const { kept, memory } = this;
    const index = kept.findLastIndex((it) => it.clauses === clauses && String(it.paths) === String(paths));
    let [query] = index < 0 ? [] : kept.splice(index, 1);
    if (query === undefined) {
      const slots = compileSlots(clauses, memory.host.values);
      // A question must not leave a function of the user's behind, to run at later writes.
      if (memory.isDisposed || slots.some(({ callsUserCode }) => callsUserCode)) return undefined;
      query = new KeyedQuery(memory, clauses, slots, paths);
    }
    if (kept.push(query) > MAX_KEPT) kept.shift()?.close();
    return query;
  }
}

function parseKeys(keys: unknown, clauses: readonly Clause[]): Field[] {
  check('The argument of results()', keys, anObject);
  const given = keys as Fields;
  const fields = Reflect.ownKeys(given).flatMap((path): readonly Field[] => {
    checkRef(String(path), clauses, `The key ${quote(String(path))} of results()`);
    // A fact that is a plain object would otherwise be taken for a state.
    const isWatchedFact = !String(path).includes('.') && isWatched(given[path]);
    return isWatchedFact
      ? [[path, { kind: 'same', value: given[path] }]]
      : parseFields({ [path]: given[path] });
  });
  if (refsIn({ kind: 'state', fields }).length > 0)
    throw new UsageError('results() takes no ref. To compare slots, put it in the state of the later one.');
  return fields;
}
