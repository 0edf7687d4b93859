import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compileCall, functionOf } from './calls';
import { convertOrFault, isInstance } from './conformance';
import { frameWith, namesWith } from './frames';
import { readerFor, reread, withReread } from './input-text';
import { compileFilter, compileLoops } from './loops';
import { Moment } from './moment';
import { negate, OPERATORS, propertyOf } from './operators';
import type { End, Evaluator, Expression, ExpressionOf, Frame, Names } from './syntax';
import { ANY, builtInType } from './types';
import { compileAnyOf, type UnaryTest } from './unary-tests';
import { Range, type RangeEnd, typeOf, type Value } from './values';

/** Checks an expression and compiles it to a function. Unsupported features are refused here, and not at run time. */
export function compile(expression: Expression, names: Names): Evaluator {
  const inner = (part: Expression): Evaluator => compile(part, names);
  switch (expression.kind) {
    case 'constant':
      return () => expression.value;
    case 'name':
      return compileName(expression.name, names);
    case 'binary':
      return compileBinary(expression, names);
    case 'logical':
      return compileLogical(expression.operands.map(inner), expression.operator === 'or');
    case 'negation': {
      const operand = inner(expression.operand);
      return (frame) => negate(operand(frame));
    }
    case 'path':
      return compilePath(expression, names);
    case 'filter':
      return compileFilter(expression, names, compile);
    case 'call':
      return compileCall(expression, names, compile);
    case 'if': {
      const branches = expression.branches.map(({ condition, value }) => ({
        condition: inner(condition),
        value: inner(value),
      }));
      const otherwise = inner(expression.otherwise);
      return (frame) => {
        for (const { condition, value } of branches) if (condition(frame) === true) return value(frame);
        return otherwise(frame);
      };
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
    case 'equality': {
      const operand = inner(expression.operand);
      return (frame) => {
        const end = { value: operand(frame), isOpen: expression.isNegated };
        return new Range(end, end, expression.isNegated ? '!=' : '=');
      };
    }
    case 'in': {
      const subject = inner(expression.subject);
      const test = withReread(compileTests(expression.tests, names), readerFor(expression.subject, names));
      return (frame) => test(subject(frame), frame);
    }
    case 'instance': {
      const subject = inner(expression.subject);
      return (frame) => isInstance(subject(frame), expression.type, frame.budget);
    }
    case 'typed': {
      const [subject, { type, title }] = [inner(expression.subject), expression];
      return (frame) => convertOrFault(subject(frame), type, title, names.dialect, frame.budget) ?? null;
    }
    case 'foreign':
      return expression.compile(names);
    default:
      return compileLoops(expression, names, compile);
  }
}

export const compileTests = (tests: readonly Expression[], names: Names, alias = '?'): UnaryTest =>
  compileAnyOf(tests, names, alias, compile);

function compileName(name: string, names: Names): Evaluator {
  // A parameter named `Person.Age` makes one name of that text, even where it is a path.
  const [root = '', ...steps] = name.split('.');
  if (steps.length > 0 && !names.hasFunction(name) && names.hasFunction(root))
    return compilePath({ kind: 'path', subject: { kind: 'name', name: root }, name: steps.join('.') }, names);
  const builtIn = names.dialect.functions.get(name);
  if (names.has(name) || names.isOpen) return (frame) => frame.get(name) ?? null;
  if (builtIn !== undefined) return () => builtIn;
  throw new UsageError(
    `${quote(name)} is not the name of an input, a decision or a knowledge model that it requires.`,
  );
}

function compilePath({ subject, name }: ExpressionOf<'path'>, names: Names): Evaluator {
  // What a model imports is in scope under one name with a dot in it.
  if (subject.kind === 'name' && names.isImport?.(subject.name) && !names.hasFunction(subject.name))
    return compileName(`${subject.name}.${name}`, { ...names, isOpen: false });
  const evaluate = compile(subject, names);
  const readers = [readerFor(subject, names)];
  const steps = name.split('.');
  return (frame) => {
    const holder = evaluate(frame);
    const value = typeof holder === 'string' ? (reread([holder], readers)?.[0] ?? null) : holder;
    const entry = propertyOf(value, name, frame.budget);
    if (entry !== null || steps.length === 1) return entry;
    return steps.reduce((part: Value, step) => propertyOf(part, step, frame.budget), value);
  };
}

function compileBinary({ operator, ...operands }: ExpressionOf<'binary'>, names: Names): Evaluator {
  const [left, right] = [compile(operands.left, names), compile(operands.right, names)];
  const operate = OPERATORS[operator];
  const readers = [operands.left, operands.right].map((operand) => readerFor(operand, names, operator));
  const apply = (a: Value, b: Value, { budget }: Frame): Value => {
    const result = operate(a, b, budget);
    if (result !== null || operator !== '-' || !(a instanceof Moment && b instanceof Moment)) return result;
    return (a.type === 'time') === (b.type === 'time')
      ? names.dialect.fault(`${a} - ${b} has no value, as only one has a time zone. A date counts as UTC.`)
      : null;
  };
  return (frame) => {
    frame.budget.spend(1);
    const a = left(frame);
    const b = right(frame);
    const result = apply(a, b, frame);
    const read = result === null ? reread([a, b], readers) : undefined;
    return read === undefined ? result : apply(read[0] ?? null, read[1] ?? null, frame);
  };
}

/** `settling` is the operand that settles the result: true for `or`, and false for `and`. */
function compileLogical(operands: readonly Evaluator[], settling: boolean): Evaluator {
  return (frame) => {
    let result: boolean | null = !settling;
    for (const operand of operands) {
      frame.budget.spend(1);
      const value = operand(frame);
      if (value === settling) return value;
      if (typeof value !== 'boolean') result = null;
    }
    return result;
  };
}

function compileEnd(end: End | undefined, names: Names): ((frame: Frame) => RangeEnd) | undefined {
  if (end === undefined) return undefined;
  const value = compile(end.expression, names);
  return (frame) => ({ value: value(frame), isOpen: end.isOpen });
}

function compileContext({ entries, result }: ExpressionOf<'context'>, names: Names): Evaluator {
  const known = new Set<string>();
  const inside = namesWith(names, known);
  const compiled = entries.map(([name, expression]) => {
    if (known.has(name) && !names.dialect.isCamunda)
      throw new UsageError(`A context has two entries named ${quote(name)}.`);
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

function compileFunction({ parameters, body }: ExpressionOf<'function'>, names: Names): Evaluator {
  const keys = parameters.map(({ name }) => name);
  const evaluate = compile(body, namesWith(names, keys));
  const result =
    body.kind === 'typed' ? body.type : body.kind === 'constant' ? builtInType(typeOf(body.value)) : ANY;
  const define = functionOf(parameters, result ?? ANY, names.dialect);
  return (frame) => define((values, budget) => evaluate(frameWith(frame, values, budget)));
}
