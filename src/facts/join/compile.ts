import { type Field, isRef, type PatternData, type RefData, readsTime, refsIn } from '../../filters/data';
import { describePattern } from '../../filters/describe';
import { compilePattern } from '../../filters/match-pattern';
import { pathsBeneath } from '../../filters/names';
import { UsageError } from '../../values/errors';
import { isNil, isObject } from '../../values/kinds';
import type { ValueClasses } from '../../values/value-classes';
import { type Binding, type ColumnRef, type Comparison, valueAt } from './binding';
import type { Clause } from './clause';
import type { ColumnUse } from './columns';
import { Slot } from './slot';

const hasRefs = (pattern: PatternData): boolean => refsIn(pattern).length > 0;

/** A shape with refs in it becomes a field for each of its paths, so that each can be indexed. */
function flattened([name, pattern]: Field): Field[] {
  // Time is followed for each fact, and a ref for each pair, so they have to be tests of their own.
  if (pattern.kind === 'between' && hasRefs(pattern) && readsTime(pattern))
    return [
      [name, { kind: 'gte', bound: pattern.low }],
      [name, { kind: 'lte', bound: pattern.high }],
    ];
  // Each ref is then tested as soon as its slot is bound.
  if (pattern.kind === 'noneOf' && pattern.patterns.length > 1 && pattern.patterns.every(isRef))
    return pattern.patterns.map((it) => [name, { kind: 'noneOf', patterns: [it] }]);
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
    const { length: position } = slots.filter((it) =>
      clause.kind === 'match' ? it.kind === 'match' : it.gathers,
    );
    const constants = fields.filter(([, pattern]) => !hasRefs(pattern));
    const slot = new Slot(slots.length, position, clause, constants, values);
    slots.push(slot);
    for (const field of fields) if (hasRefs(field[1])) addCondition(slot, field, slots);
  }
  return slots;
}

/** The slot that a path starts with, and the rest of the path. */
export function targetOf(path: unknown, slots: readonly Slot[]): [Slot, string | undefined] {
  const [first, ...rest] = String(path).split('.');
  return [
    slots.find(({ clause }) => clause.name === first) as Slot,
    rest.length > 0 ? rest.join('.') : undefined,
  ];
}

function addCondition(slot: Slot, [name, pattern]: Field, slots: readonly Slot[]): void {
  const { values } = slot;
  if (readsTime(pattern))
    throw new UsageError(
      `${describePattern(pattern)} has both a ref and now(), which a join cannot follow. Write two rules, or use where().`,
    );
  const refs = [...new Set(refsIn(pattern))];
  // Another fact may have equal contents, so a ref to a whole fact compares by identity.
  const isIdentity = ({ path, offset }: RefData): boolean => {
    const [target, rest] = targetOf(path, slots);
    return rest === undefined && target.kind === 'match' && offset === undefined;
  };
  const isList = pattern.kind === 'includes';
  const options = optionsOf(isList ? pattern.pattern : pattern);
  const bounds = boundsOf(pattern);
  const use = useOf(options, isIdentity) ?? (bounds.length > 0 ? 'order' : 'test');
  const isEquality = use === 'equal' || use === 'identical';
  const here = slot.columns.columnFor({
    name,
    use,
    isList: isList && isEquality,
    beneath: pathsBeneath(pattern),
  });
  const places = new Map(
    refs.map((ref): [RefData, ColumnRef] => {
      const [target, rest] = targetOf(ref.path, slots);
      const spec = { name: rest, use, shiftedBy: ref.offset === undefined ? undefined : ref };
      return [ref, readFrom(target).columnFor(spec)];
    }),
  );
  const placeOf = (ref: RefData): ColumnRef => places.get(ref) as ColumnRef;
  const first = placeOf(refs[0] as RefData);
  const compare = (relation: Comparison['relation'], there: ColumnRef[]): void => {
    if (there.some((place) => place.slot === slot.index)) return;
    slot.comparisons.push({ here: [here], relation, there, isMultiple: isList || there.length > 1 });
  };
  // A constant among the options becomes a column beside the first ref, so that one index serves them all.
  const placeOfOption = (option: PatternData): ColumnRef =>
    isRef(option)
      ? placeOf(option)
      : readFrom(slots[first.slot] as Slot).columnFor({ use, constant: [constantOf(option)] });
  const equalTo = isEquality ? options.map(placeOfOption) : [];
  if (isEquality) compare('=', equalTo);
  slot.referred.push(...new Set([...places.values(), ...equalTo]));
  for (const [relation, ref] of bounds) compare(relation, [placeOf(ref)]);

  const readerOf = (ref: RefData) => {
    const place = placeOf(ref);
    return (binding: object): unknown => valueAt(binding as Binding, place);
  };
  const test = compilePattern(pattern, { readerOf, isIdentity });
  const matches = (binding: Binding): boolean => test(valueAt(binding, here), { state: binding, values });
  const isNegated = pattern.kind === 'noneOf';
  const [only, ...others] = isNegated ? pattern.patterns : [pattern];
  slot.conditions.push({
    needs: [slot.index, ...Array.from(places.values(), (place) => place.slot)],
    here,
    there: isRef(only) && others.length === 0 ? first : undefined,
    isNegated,
    matches,
  });
}

const readFrom = (slot: Slot): Slot['columns'] => (slot.gathers ? slot.outputs : slot.columns);
const optionsOf = (pattern: PatternData): readonly PatternData[] =>
  pattern.kind === 'oneOf' ? pattern.patterns : [pattern];
const constantOf = (pattern: PatternData): unknown => ('value' in pattern ? pattern.value : undefined);

/** How to hash a value that has to equal one of some options, if they are all refs or primitives. */
function useOf(
  options: readonly PatternData[],
  isIdentity: (ref: RefData) => boolean,
): ColumnUse | undefined {
  const useFor = (option: PatternData): ColumnUse | undefined => {
    if (isRef(option)) return isIdentity(option) ? 'identical' : 'equal';
    const isPrimitive = option.kind === 'nil' || (option.kind === 'same' && !isObject(option.value));
    return isPrimitive ? 'equal' : undefined;
  };
  const [use, ...others] = new Set(options.map(useFor));
  return others.length === 0 && !isNil(use) ? use : undefined;
}

function boundsOf(pattern: PatternData): (readonly [Comparison['relation'], RefData])[] {
  const bounds: [Comparison['relation'], unknown][] = [];
  if (pattern.kind === 'between') bounds.push(['>=', pattern.low], ['<=', pattern.high]);
  if ('bound' in pattern) bounds.push([pattern.kind.startsWith('g') ? '>=' : '<=', pattern.bound]);
  return bounds.flatMap(([relation, bound]) => (isRef(bound) ? [[relation, bound] as const] : []));
}
