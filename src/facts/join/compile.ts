import { type Field, isRef, type PatternData, refsIn } from '../../filters/data';
import { compilePattern } from '../../filters/match-pattern';
import { pathsBeneath } from '../../filters/names';
import { same } from '../../values/equal';
import { type Fields, isObject } from '../../values/kinds';
import type { ValueClasses } from '../../values/value-classes';
import type { Clause } from './clause';
import { type Binding, type ColumnRef, valueAt } from './entry';
import type { ColumnUse } from './keys';
import { type Comparison, Slot } from './slot';

const hasRefs = (pattern: PatternData): boolean => refsIn(pattern).length > 0;

/** A shape with refs in it becomes a field for each of its paths, so that each can be indexed. */
function flattened([name, pattern]: Field): Field[] {
  if (
    pattern.kind !== 'shape' ||
    !hasRefs(pattern) ||
    [name, ...pattern.fields.map(([it]) => it)].some((it) => typeof it !== 'string')
  )
    return [[name, pattern]];
  const inner = pattern.fields.flatMap(([key, it]) => flattened([`${String(name)}.${String(key)}`, it]));
  return [[name, { kind: 'shape', fields: [] }], ...inner];
}

export function compileSlots(clauses: readonly Clause[], values: ValueClasses): Slot[] {
  const slots: Slot[] = [];
  for (const clause of clauses) {
    const fields = clause.fields.flatMap(flattened);
    const slot = new Slot(
      slots.length,
      clause,
      fields.filter(([, pattern]) => !hasRefs(pattern)),
      values,
    );
    slots.push(slot);
    for (const field of fields) if (hasRefs(field[1])) addCondition(slot, field, slots, values);
  }
  return slots;
}

function addCondition(
  slot: Slot,
  [name, pattern]: Field,
  slots: readonly Slot[],
  values: ValueClasses,
): void {
  const targetOf = (path: unknown): [Slot, string | undefined] => {
    const [first, ...rest] = String(path).split('.');
    return [
      slots.find(({ clause }) => clause.name === first) as Slot,
      rest.length > 0 ? rest.join('.') : undefined,
    ];
  };
  const isFact = (path: unknown): boolean =>
    targetOf(path)[1] === undefined && targetOf(path)[0].clause.kind === 'match';
  const paths = [...new Set(refsIn(pattern).map(({ path }) => path))];
  const use: ColumnUse = isRef(pattern)
    ? isFact(pattern.path)
      ? 'identical'
      : 'equal'
    : boundsOf(pattern).length > 0
      ? 'order'
      : 'test';
  const here = slot.columnFor(name, use, pathsBeneath(pattern));
  const columns = paths.map((path): ColumnRef => {
    const [target, rest] = targetOf(path);
    return target.clause.kind === 'collect'
      ? { slot: target.index, column: rest === undefined ? 0 : 1 }
      : target.columnFor(rest, use);
  });
  const isOfCollection = ({ slot: index }: ColumnRef): boolean => slots[index]?.clause.kind === 'collect';
  slot.isLate ||= columns.some(isOfCollection);
  for (const [relation, path] of isRef(pattern) ? [['=', pattern.path] as const] : boundsOf(pattern)) {
    const there = columns[paths.indexOf(path)] as ColumnRef;
    if (!isOfCollection(there) && there.slot !== slot.index) slot.comparisons.push({ here, relation, there });
  }

  // The core's matcher reads a ref from `state`, so each referred value is put there under its whole path.
  const state: Fields = Object.create(null);
  const subject = { state, values };
  const test = compilePattern(
    withIdentities(pattern, (path) => (isFact(path) ? (value) => same(value, state[path]) : undefined)),
  );
  const matches = (binding: Binding): boolean => {
    for (let i = 0; i < paths.length; i++)
      state[paths[i] as string] = valueAt(binding, columns[i] as ColumnRef);
    const holds = test(valueAt(binding, here), subject);
    for (let i = 0; i < paths.length; i++) state[paths[i] as string] = undefined;
    return holds;
  };
  const isEqual = (binding: Binding): boolean => {
    const value = valueAt(binding, here);
    return (!isObject(value) && value === valueAt(binding, columns[0] as ColumnRef)) || matches(binding);
  };
  slot.conditions.push({
    needs: [slot.index, ...columns.map((column) => column.slot)],
    holds: use === 'equal' ? isEqual : matches,
  });
}

function boundsOf(pattern: PatternData): (readonly [Comparison['relation'], string | symbol])[] {
  const bounds =
    pattern.kind === 'between'
      ? [
          ['>=', pattern.low],
          ['<=', pattern.high],
        ]
      : 'bound' in pattern
        ? [[pattern.kind.startsWith('g') ? '>=' : '<=', pattern.bound]]
        : [];
  return bounds.flatMap(([relation, bound]) =>
    isRef(bound) ? [[relation as Comparison['relation'], bound.path] as const] : [],
  );
}

/** Makes a ref to a whole fact compare by identity, as another fact may have equal contents. */
function withIdentities(
  pattern: PatternData,
  testFor: (path: string | symbol) => ((value: unknown) => boolean) | undefined,
): PatternData {
  const inner = (part: PatternData): PatternData => withIdentities(part, testFor);
  if (pattern.kind === 'ref') {
    const test = testFor(pattern.path);
    return test === undefined ? pattern : { kind: 'satisfies', test };
  }
  if ('patterns' in pattern) return { ...pattern, patterns: pattern.patterns.map(inner) };
  if (pattern.kind === 'includes') return { ...pattern, pattern: inner(pattern.pattern) };
  return pattern.kind === 'shape'
    ? { ...pattern, fields: pattern.fields.map(([name, part]) => [name, inner(part)]) }
    : pattern;
}
