import type { Fields } from '../values/kinds';
import { withHidden } from '../values/printing';
import { printable, show } from '../values/show';
import { type Clause, describeClause, titleOf } from './join/clause';
import { compileSlots } from './join/compile';
import { Join, Search } from './join/join';
import { Memory } from './join/memory';
import { checkSize } from './join/size';
import { byAge, countMembers, objectsOf, type Tuple } from './join/tuple';
import type { ChainExplanation, SlotExplanation } from './types';
import type { WorkingMemory } from './working-memory';

// A question is answered from the facts as they are, and keeps nothing. A conclusion that asks one depends on all it read.

const MAX_COUNTED = 10_000;

/** Calls `found` for each match until it answers true. */
function search(
  memory: WorkingMemory,
  clauses: readonly Clause[],
  found: (tuple: Tuple, join: Join) => boolean,
): Join {
  const slots = compileSlots(clauses, memory.host.values);
  const join = new Join(
    slots,
    slots.map(() => new Memory()),
  );
  for (const slot of slots) {
    const held = join.memoryOf(slot);
    for (const fact of slot.kind === 'where' ? [] : memory.store.list(slot.clause.type)) {
      const entry = slot.entryOf(fact, held);
      if (entry !== undefined) held.add(entry);
    }
    if (held.size === 0 && slot.isRequired) return join;
  }
  join.plan({})(new Search(join.emptyBinding(), (binding) => found(join.tupleOf(binding), join)));
  return join;
}

/** Gathers the matches of a question, up to the limit of a chain. */
export class Results {
  private readonly tuples: Tuple[] = [];
  private members = 0;

  constructor(
    private readonly clauses: readonly Clause[],
    private readonly limit: number,
  ) {}

  /** Answers false, so that a search goes on. */
  add(tuple: Tuple, join: Join): false {
    const name = (): string => `${this.clauses.map(describeClause).join('.')}.results()`;
    this.members += countMembers(tuple);
    checkSize(name, join, this.tuples.push(tuple), this.members, this.limit);
    return false;
  }

  list({ slots }: Join): Fields[] {
    return this.tuples.sort(byAge).map((tuple) => objectsOf(slots, tuple));
  }
}

export function resultsOf(memory: WorkingMemory, clauses: readonly Clause[]): Fields[] {
  const results = new Results(clauses, memory.limit);
  return results.list(search(memory, clauses, (tuple, join) => results.add(tuple, join)));
}

export function explainChain(memory: WorkingMemory, clauses: readonly Clause[]): ChainExplanation {
  const slots: SlotExplanation[] = [];
  let example: Record<string, string> | undefined;
  for (const [i, clause] of clauses.entries()) {
    let matches = 0;
    const join = search(memory, clauses.slice(0, i + 1), (tuple, { slots: filled }) => {
      if (matches === 0)
        example = Object.fromEntries(
          Object.entries(objectsOf(filled, tuple)).map(([name, it]) => [name, show(it)]),
        );
      return ++matches === MAX_COUNTED;
    });
    const facts = clause.kind === 'where' ? 0 : memory.store.list(clause.type).length;
    const candidates = join.memories[i]?.size ?? 0;
    slots.push({ slot: titleOf(clause), description: describeClause(clause), facts, candidates, matches });
    if (matches === 0) return printed({ slots, stopsAt: titleOf(clause), ...(example && { example }) });
  }
  return printed({ slots });
}

function printed(explanation: ChainExplanation): ChainExplanation {
  const { slots, stopsAt, example = {} } = explanation;
  const count = (n: number, one: string, many: string): string =>
    `${n.toLocaleString('en')} ${n === 1 ? one : many}`;
  const lines = slots.map(({ description, facts, candidates, matches }) => {
    const among = `, with ${candidates.toLocaleString('en')} of ${count(facts, 'fact', 'facts')} as candidates`;
    return `${matches > 0 ? '✓' : '✗'} ${description}: ${count(matches, 'match', 'matches')}${matches === MAX_COUNTED ? ' or more' : ''}${description.startsWith('where(') ? '' : among}`;
  });
  const last = Object.entries(example)
    .map(([name, text]) => `${name} is ${text}`)
    .join(' and ');
  const ending =
    stopsAt === undefined ? [] : [`The matches run out at ${stopsAt}${last && `, for one when ${last}`}.`];
  return withHidden(explanation, { toString: () => [...lines, ...ending].map(printable).join('\n') });
}
