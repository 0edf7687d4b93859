import type { Reason } from '../plugin';
import { show } from '../values/show';
import type { Fact } from './fact';
import type { Tuple } from './join/join';
import type { Slot } from './join/slot';
import type { Inference } from './rules/inference';

// What `engine.why` shows of matches.

const MAX_DEPTH = 50;

/** The facts of a match, and for each that is inferred, the facts behind that. */
export function reasonsFor(
  slots: readonly Slot[],
  tuple: Tuple<Fact>,
  told = new Set<Fact>(),
  depth = 0,
): Reason[] {
  return slots.flatMap(({ clause: { name }, index }) => {
    const held = tuple[index];
    if (name === undefined || held === undefined) return [];
    const isList = Array.isArray(held);
    const value = show(isList ? held.map(({ object }) => object) : (held as Fact).object);
    return {
      path: name,
      value,
      because: [],
      lost: [],
      ...(!isList && justificationOf(held as Fact, told, depth + 1)),
    };
  });
}

export function justificationOf(
  fact: Fact | undefined,
  told = new Set<Fact>(),
  depth = 0,
): Pick<Reason, 'rule' | 'because' | 'isRepeat'> | undefined {
  const witness = fact?.isStated ? undefined : (fact?.justification as Inference | undefined)?.witness;
  if (fact === undefined || witness === undefined) return undefined;
  const { node, slots } = witness.rule;
  if (told.has(fact)) return { rule: node.name, because: [], isRepeat: true };
  told.add(fact);
  return {
    rule: node.name,
    because: depth > MAX_DEPTH ? [] : reasonsFor(slots, witness.reread() ?? [], told, depth),
  };
}
