import { frameWith, namesWith } from './frames';
import { Moment } from './moment';
import { itemTypeOf, noteKind, shapeOf } from './shapes';
import type { StepBudget } from './step-budget';
import type { Compile, Evaluator, ExpressionOf, Frame, Loop, Names } from './syntax';
import { resolved } from './types';
import { MEASURE } from './uses';
import { allOf, anyOf, compare, isContext, isList, isNumber, Range, type Value } from './values';

// The expressions that go through a list: `for`, `some`, `every` and filters.

/** The standard takes a value that is no list as a list of one. Camunda does not. */
const itemsOf = (value: Value, { dialect }: Names): readonly Value[] | undefined =>
  isList(value) ? value : value === null || dialect.isCamunda ? undefined : [value];

export function compileFilter(filter: ExpressionOf<'filter'>, names: Names, compile: Compile): Evaluator {
  const subject = compile(filter.subject, names);
  const type = itemTypeOf(shapeOf(filter.subject, names).type);
  const entries = resolved(type);
  const own = [['item', type] as const, ...(entries.kind === 'context' ? entries.entries : [])];
  const shapes = new Map(own.map(([name, it]) => [name, { type: it }]));
  const inside = namesWith(names, new Map([['item', { type }]]));
  const condition = compile(filter.condition, {
    ...inside,
    shapeOf: (name) => shapes.get(name) ?? inside.shapeOf?.(name),
    isOpen: true,
    itemTypes: [type, ...(names.itemTypes ?? [])],
  });
  const { kind, operator = '+' } = filter.condition as { kind: string; operator?: string };
  const isBoolean = kind === 'constant' && typeof (filter.condition as { value: Value }).value === 'boolean';
  const mayBeIndex =
    !isBoolean &&
    !['in', 'logical', 'instance', 'some', 'every', 'foreign'].includes(kind) &&
    /[-+*/]/.test(operator);
  return (frame) => {
    const items = itemsOf(subject(frame), names);
    if (items === undefined) return null;
    const answerFor = (item: Value): Value => {
      frame.budget.spend(1);
      const outer = frameWith(frame, new Map([['item', item]]));
      return condition(isContext(item) ? frameWith(outer, item) : outer);
    };
    if (items.length === 0 && !mayBeIndex) return [];
    const first = answerFor(items[0] ?? null);
    if (!isNumber(first)) return items.filter((item, i) => (i === 0 ? first : answerFor(item)) === true);
    return first.isZero() || !first.isInt()
      ? null
      : (items.at(first.toNumber() - Number(first.isPos())) ?? null);
  };
}

export function compileLoops(
  { kind, loops, body }: ExpressionOf<'for' | 'some' | 'every'>,
  names: Names,
  compile: Compile,
): Evaluator {
  let inside = names;
  const sources = loops.map((loop) => {
    const source = compileSource(loop, inside, compile);
    const type = itemTypeOf(shapeOf(loop.from, inside).type);
    if (loop.to !== undefined) for (const end of [loop.from, loop.to]) noteKind(end, MEASURE, inside);
    inside = namesWith(inside, new Map([[loop.name, { type }]]));
    return source;
  });
  inside = namesWith(inside, new Map([['partial', undefined]]));
  const evaluate = compile(body, inside);
  if (kind !== 'for') noteKind(body, 'boolean', inside);
  return (outer) => {
    const results: Value[] = [];
    const partial = (frame: Frame): Frame => ({
      get(name) {
        if (name !== 'partial' || kind !== 'for') return frame.get(name);
        frame.budget.spend(results.length);
        return [...results];
      },
      budget: frame.budget,
    });
    const run = (depth: number, frame: Frame): boolean => {
      frame.budget.spend(2);
      if (depth === loops.length) return results.push(evaluate(partial(frame))) > 0;
      const { name } = loops[depth] as Loop;
      return (
        sources[depth]?.(frame)?.every((item) => run(depth + 1, frameWith(frame, new Map([[name, item]])))) ??
        false
      );
    };
    if (!run(0, outer)) return null;
    return kind === 'for' ? results : (kind === 'some' ? anyOf : allOf)(results);
  };
}

function compileSource(
  { from, to }: Loop,
  names: Names,
  compile: Compile,
): (frame: Frame) => readonly Value[] | undefined {
  const [first, last] = [compile(from, names), to && compile(to, names)];
  return (frame) => {
    const start = first(frame);
    if (last !== undefined) return sequence(start, last(frame), frame.budget);
    if (!(start instanceof Range)) return itemsOf(start, names);
    const { low, high, operator } = start;
    if (!low || !high || operator !== undefined || compare(low.value, high.value, frame.budget) > 0)
      return undefined;
    return sequence(low.value, high.value, frame.budget)?.slice(
      Number(low.isOpen),
      high.isOpen ? -1 : undefined,
    );
  };
}

/** The integers or the dates from one to another, up or down. */
function sequence(start: Value, end: Value, budget: StepBudget): Value[] | undefined {
  const steps = (distance: number, valueAt: (step: number) => Value): Value[] => {
    const length = Math.abs(distance) + 1;
    budget.spend(4 * length);
    return Array.from({ length }, (_, i) => valueAt(distance < 0 ? -i : i));
  };
  if (isNumber(start) && isNumber(end) && start.isInt() && end.isInt())
    return steps(end.minus(start).toNumber(), (step) => start.plus(step));
  if (start instanceof Moment && end instanceof Moment && start.type === 'date' && end.type === 'date')
    return steps(end.day - start.day, (step) => Moment.of('date', start.day + step, 0));
  return undefined;
}
