import type { Fields } from '../values/kinds';
import { withHidden } from '../values/printing';
import { printable, show } from '../values/show';
import type { Fact } from './fact';
import { type Clause, describeClause, titleOf } from './join/clause';
import { compileSlots } from './join/compile';
import { Join, type Tuple } from './join/join';
import { byAge, listsOf, objectsOf, singlesOf } from './rules/match';
import { checkSize } from './rules/matcher';
import type { ChainExplanation, SlotExplanation } from './types';
import type { WorkingMemory } from './working-memory';

// A question is answered from the facts as they are, and keeps nothing. A conclusion that asks one depends on all it read.

const MAX_COUNTED = 10_000;

/** Calls `found` for each match until it answers true. */
function search(
  memory: WorkingMemory,
  clauses: readonly Clause[],
  found: (tuple: Tuple<Fact>, join: Join<Fact>) => boolean,
): Join<Fact> {
  const join = new Join<Fact>(compileSlots(clauses, memory.host.values));
  for (const slot of join.slots) {
    const { kind, type } = slot.clause;
    const held = join.memoryOf(slot.index);
    for (const fact of memory.store.list(type))
      if (slot.admits(fact.object)) held.add(slot.entryOf(fact, fact.object));
    if (held.entries.size === 0 && (kind === 'match' || kind === 'some')) return join;
  }
  join.search(undefined, {
    found(binding) {
      const tuple = join.complete(binding, true);
      return tuple !== undefined && found(tuple, join);
    },
  });
  return join;
}

export function resultsOf(memory: WorkingMemory, clauses: readonly Clause[]): Fields[] {
  const name = `${clauses.map(describeClause).join('.')}.results()`;
  const rows: { readonly facts: Fact[]; readonly tuple: Tuple<Fact> }[] = [];
  let members = 0;
  const { slots } = search(memory, clauses, (tuple, join) => {
    for (const { length } of listsOf(tuple)) members += length;
    checkSize(name, join, rows.push({ facts: singlesOf(tuple), tuple }), members, memory.limit);
    return false;
  });
  return rows.sort((a, b) => byAge(a.facts, b.facts)).map(({ tuple }) => objectsOf(slots, tuple));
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
    const [facts, candidates] = [memory.store.list(clause.type).length, join.memoryOf(i).entries.size];
    slots.push({ slot: titleOf(clause), description: describeClause(clause), facts, candidates, matches });
    if (matches === 0) return printed({ slots, stopsAt: titleOf(clause), ...(example && { example }) });
  }
  return printed({ slots });
}

function printed(explanation: ChainExplanation): ChainExplanation {
  const { slots, stopsAt, example = {} } = explanation;
  const count = (n: number, one: string, many: string): string =>
    `${n.toLocaleString('en')} ${n === 1 ? one : many}`;
  const lines = slots.map(
    ({ description, facts, candidates, matches }) =>
      `${matches > 0 ? '✓' : '✗'} ${description}: ${count(matches, 'match', 'matches')}${matches === MAX_COUNTED ? ' or more' : ''}, with ${candidates.toLocaleString('en')} of ${count(facts, 'fact', 'facts')} as candidates`,
  );
  const last = Object.entries(example)
    .map(([name, text]) => `${name} is ${text}`)
    .join(' and ');
  const ending =
    stopsAt === undefined ? [] : [`The matches run out at ${stopsAt}${last && `, for one when ${last}`}.`];
  return withHidden(explanation, { toString: () => [...lines, ...ending].map(printable).join('\n') });
}
