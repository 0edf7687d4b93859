import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compileCall } from './calls';
import { frameWith, namesWith } from './frames';
import { BUILT_INS } from './functions/index';
import { negate, OPERATORS, passes, propertyOf } from './operators';
import type { End, Evaluator, Expression, Frame, Loop, Names } from './syntax';
import { DAYS, MONTHS } from './temporal';
import {
  allOf,
  anyOf,
  Callable,
  Decimal,
  equals,
  isContext,
  isList,
  isNumber,
  not,
  Range,
  type RangeEnd,
  typeOf,
  type Value,
} from './values';

type Of<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export const TYPES = [
  'Any',
  'number',
  'string',
  'boolean',
  'date',
  'time',
  'date and time',
  DAYS,
  MONTHS,
  'list',
  'context',
  'range',
  'function',
];

/** Checks an expression and compiles it to a function. Unsupported features are refused here, and not at run time. */
export function compile(expression: Expression, names: Names): Evaluator {
  const inner = (part: Expression): Evaluator => compile(part, names);
  switch (expression.kind) {
    case 'constant':
      return () => expression.value;
    case 'name':
      return compileName(expression.name, names);
    case 'binary':
      return compileBinary(expression.operator, inner(expression.left), inner(expression.right));
    case 'negation': {
      const operand = inner(expression.operand);
      return (frame) => negate(operand(frame));
    }
    case 'path': {
      const subject = inner(expression.subject);
      return (frame) => propertyOf(subject(frame), expression.name, frame.budget);
    }
    case 'filter':
      return compileFilter(expression, names);
    case 'call':
      return compileCall(expression, names, inner);
    case 'if': {
      const [condition, yes, no] = [inner(expression.condition), inner(expression.yes), inner(expression.no)];
      return (frame) => (condition(frame) === true ? yes(frame) : no(frame));
    }
    case 'list': {
      const items = expression.items.map(inner);
      return (frame) => {
        frame.budget.spend(items.length);
        return items.map((item) => item(frame));
      };
    }
    case 'context':
      return compileContext(expression, names);
    case 'function':
      return compileFunction(expression, names);
    case 'range': {
      const [low, high] = [compileEnd(expression.low, names), compileEnd(expression.high, names)];
      return (frame) => new Range(low?.(frame), high?.(frame));
    }
    case 'equality':
      throw new UsageError('A test that starts with = or != stands only in an input cell, or after "in".');
    case 'in': {
      const [subject, test] = [inner(expression.subject), compileTests(expression.tests, names)];
      return (frame) => test(subject(frame), frame);
    }
    case 'instance': {
      const { type } = expression;
      if (!TYPES.includes(type))
        throw new UsageError(`"instance of ${type}" is not supported. It takes ${TYPES.join(', ')}.`);
      const subject = inner(expression.subject);
      return (frame) => (type === 'Any' ? subject(frame) !== null : typeOf(subject(frame)) === type);
    }
    case 'foreign':
      return expression.compile(names);
    default:
      return compileLoops(expression, names);
  }
}

/** Whether a value passes any of some unary tests. One that names the value as `?` is a condition. */
export function compileTests(
  tests: readonly Expression[],
  names: Names,
  alias = '?',
): (value: Value, frame: Frame) => boolean | null {
  const compiled = tests.map((test) => {
    let isCondition = false;
    const has = (name: string): boolean => {
      const isSubject = name === '?' || name === alias;
      isCondition ||= isSubject;
      return isSubject || names.has(name);
    };
    const evaluate = compile(test.kind === 'equality' ? test.operand : test, { ...names, has });
    return (value: Value, frame: Frame): Value => {
      const result = evaluate(
        isCondition
          ? frameWith(
              frame,
              new Map([
                ['?', value],
                [alias, value],
              ]),
            )
          : frame,
      );
      if (test.kind === 'equality')
        return (test.isNegated ? not : Boolean)(equals(value, result, frame.budget));
      // A condition on other inputs, such as age > limit, is the result itself, and is not compared with the value.
      const isOwnResult =
        typeof result === 'boolean' &&
        (isCondition || (test.kind !== 'constant' && typeof value !== 'boolean' && value !== null));
      return isOwnResult
        ? result
        : isCondition && result === null
          ? null
          : passes(value, result, frame.budget);
    };
  });
  return (value, frame) => anyOf(compiled.map((test) => test(value, frame)));
}

function compileName(name: string, names: Names): Evaluator {
  const builtIn = BUILT_INS.get(name);
  if (names.has(name) || names.isOpen) return (frame) => frame.get(name) ?? null;
  if (builtIn !== undefined) return () => builtIn;
  throw new UsageError(
    `${quote(name)} is not the name of an input, a decision or a knowledge model that it requires.`,
  );
}

function compileBinary(operator: string, left: Evaluator, right: Evaluator): Evaluator {
  const operate = OPERATORS[operator];
  const [join, settling] = operator === 'and' ? [allOf, false] : [anyOf, true];
  return (frame) => {
    frame.budget.spend(1);
    const first = left(frame);
    if (operate !== undefined) return operate(first, right(frame), frame.budget);
    return first === settling ? first : join([first, right(frame)]);
  };
}

function compileEnd(end: End | undefined, names: Names): ((frame: Frame) => RangeEnd) | undefined {
  if (end === undefined) return undefined;
  const value = compile(end.expression, names);
  return (frame) => ({ value: value(frame), isOpen: end.isOpen });
}

function compileFilter(filter: Of<'filter'>, names: Names): Evaluator {
  const subject = compile(filter.subject, names);
  const condition = compile(filter.condition, { ...namesWith(names, ['item']), isOpen: true });
  const { kind, operator = '+' } = filter.condition as { kind: string; operator?: string };
  const mayBeIndex = kind !== 'in' && /[-+*/]/.test(operator);
  return (frame) => {
    const value = subject(frame);
    if (value === null) return null;
    const items = isList(value) ? value : [value];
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

function compileContext({ entries, result }: Of<'context'>, names: Names): Evaluator {
  const known = new Set<string>();
  const inside = namesWith(names, known);
  const compiled = entries.map(([name, expression]) => {
    // A function may call itself.
    if (expression.kind === 'function') known.add(name);
    const evaluate = compile(expression, inside);
    known.add(name);
    return [name, evaluate] as const;
  });
  const finish = result && compile(result, inside);
  return (outer) => {
    outer.budget.spend(compiled.length);
    const context = new Map<string, Value>();
    const frame = frameWith(outer, context);
    for (const [name, evaluate] of compiled) context.set(name, evaluate(frame));
    return finish === undefined ? context : finish(frame);
  };
}

function compileFunction({ parameters, body }: Of<'function'>, names: Names): Evaluator {
  const evaluate = compile(body, namesWith(names, parameters));
  return (frame) =>
    new Callable([parameters], (args, budget) =>
      evaluate(frameWith(frame, new Map(parameters.map((name, i) => [name, args[i] ?? null])), budget)),
    );
}

function compileLoops({ kind, loops, body }: Of<'for' | 'some' | 'every'>, names: Names): Evaluator {
  let inside = names;
  const sources = loops.map((loop) => {
    const source = compileSource(loop, inside);
    inside = namesWith(inside, [loop.name]);
    return source;
  });
  const evaluate = compile(body, namesWith(inside, ['partial']));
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

function compileSource({ from, to }: Loop, names: Names): (frame: Frame) => readonly Value[] | undefined {
  const [first, last] = [compile(from, names), to && compile(to, names)];
  return (frame) => {
    const [start, end] = [first(frame), last?.(frame)];
    if (end === undefined)
      return start === null || start instanceof Range ? undefined : isList(start) ? start : [start];
    if (!isNumber(start) || !isNumber(end) || !start.isInt() || !end.isInt()) return undefined;
    const count = end.minus(start).abs().toNumber() + 1;
    frame.budget.spend(4 * count);
    return Array.from({ length: count }, (_, i) => start.plus(new Decimal(end.lt(start) ? -i : i)));
  };
}
