import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compileCall, functionOf } from './calls';
import { convertOrFault, InputContext, isInstance } from './conformance';
import { frameWith, namesWith } from './frames';
import { readerFor, reread, withReread } from './input-text';
import { compileFilter, compileLoops } from './loops';
import { Moment } from './moment';
import { negate, OPERATORS, propertyOf } from './operators';
import {
  isStructure,
  itemTypeOf,
  lacksEntry,
  noteFlow,
  noteKind,
  noteOperands,
  parameterKey,
  shapeOf,
} from './shapes';
import type { End, Evaluator, Expression, ExpressionOf, Frame, Names } from './syntax';
import { ANY, builtInType, simpleNameOf, type Type, typeText } from './types';
import { compileAnyOf, type UnaryTest } from './unary-tests';
import { MEASURE, type Shape, Uses } from './uses';
import { isContext, isList, Range, type RangeEnd, typeOf, type Value } from './values';

/** Checks an expression and compiles it to a function. Unsupported features are refused here, and not at run time. */
export function compile(expression: Expression, names: Names): Evaluator {
  const inner = (part: Expression): Evaluator => compile(part, names);
  const needed = (part: Expression, kind: string | undefined): Evaluator => {
    const evaluate = inner(part);
    noteKind(part, kind, names);
    return evaluate;
  };
  const result = (part: Expression): Evaluator => {
    const evaluate = inner(part);
    noteFlow(part, shapeOf(expression, names).uses, names);
    return evaluate;
  };
  switch (expression.kind) {
    case 'constant':
      return () => expression.value;
    case 'name':
      return compileName(expression.name, names);
    case 'binary':
      return compileBinary(expression, names);
    case 'logical':
      return compileLogical(
        expression.operands.map((it) => needed(it, 'boolean')),
        expression.operator === 'or',
      );
    case 'negation': {
      const operand = needed(expression.operand, MEASURE);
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
        condition: needed(condition, 'boolean'),
        value: result(value),
      }));
      const otherwise = result(expression.otherwise);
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
      const test = withReread(
        compileTests(expression.tests, names, '?', shapeOf(expression.subject, names)),
        readerFor(expression.subject, names),
      );
      return (frame) => test(subject(frame), frame);
    }
    case 'instance': {
      const subject = inner(expression.subject);
      // A model that asks for the type takes several.
      for (const kind of ['number', 'string']) noteKind(expression.subject, kind, names);
      return (frame) => isInstance(subject(frame), expression.type, frame.budget);
    }
    case 'typed': {
      const [subject, { type, title }] = [
        needed(expression.subject, simpleNameOf(expression.type)),
        expression,
      ];
      return (frame) => convertOrFault(subject(frame), type, title, names.dialect, frame.budget) ?? null;
    }
    case 'foreign':
      return expression.compile(names);
    default:
      return compileLoops(expression, names, compile);
  }
}

export const compileTests = (
  tests: readonly Expression[],
  names: Names,
  alias = '?',
  subject: Shape = { type: ANY },
): UnaryTest => compileAnyOf(tests, names, alias, subject, compile);

const noEntry = (name: string, type: Type): string =>
  `${quote(name)} is no component of the type ${typeText(type)}, and the value has no such entry.`;

function compileName(name: string, names: Names): Evaluator {
  // A parameter named `Person.Age` makes one name of that text, even where it is a path.
  const [root = '', ...steps] = name.split('.');
  if (steps.length > 0 && !names.hasFunction(name) && names.hasFunction(root))
    return compilePath({ kind: 'path', subject: { kind: 'name', name: root }, name: steps.join('.') }, names);
  const builtIn = names.dialect.functions.get(name);
  if (names.has(name)) return (frame) => frame.get(name) ?? null;
  if (names.isOpen) {
    const { itemTypes = [], dialect } = names;
    const type = itemTypes.every((it) => lacksEntry(it, name)) ? itemTypes[0] : undefined;
    return (frame) => {
      const value = frame.get(name);
      // The filter of an empty list is tried with no item, to see if it is an index.
      if (value !== undefined || type === undefined || frame.get('item') === null) return value ?? null;
      return dialect.fault(noEntry(name, type));
    };
  }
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
  const declared = itemTypeOf(shapeOf(subject, names).type);
  const [first = name] = steps;
  // A value may have more entries than its type, so only one that neither has is a slip.
  const refuseStray = (value: Value): void => {
    if (!isContext(value) || value.has(name) || value.has(first)) return;
    const types = [declared, (value instanceof InputContext && value.type) || ANY];
    const structures = types.filter(isStructure);
    if (structures[0] && structures.every((it) => lacksEntry(it, name) && lacksEntry(it, first)))
      names.dialect.fault(noEntry(name, structures[0]));
  };
  return (frame) => {
    const holder = evaluate(frame);
    const value = typeof holder === 'string' ? (reread([holder], readers)?.[0] ?? null) : holder;
    const entry = propertyOf(value, name, frame.budget);
    if (isList(value)) value.forEach(refuseStray);
    else if (entry === null) refuseStray(value);
    if (entry !== null || steps.length === 1) return entry;
    return steps.reduce((part: Value, step) => propertyOf(part, step, frame.budget), value);
  };
}

function compileBinary(expression: ExpressionOf<'binary'>, names: Names): Evaluator {
  const { operator, ...operands } = expression;
  const [left, right] = [compile(operands.left, names), compile(operands.right, names)];
  noteOperands(expression, names);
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

function compileContext(context: ExpressionOf<'context'>, names: Names): Evaluator {
  const { entries, result } = context;
  const { uses } = shapeOf(context, names);
  const known = new Map<string, Shape>();
  const inside = namesWith(names, known);
  const compiled = entries.map(([name, expression]) => {
    if (known.has(name) && !names.dialect.isCamunda)
      throw new UsageError(`A context has two entries named ${quote(name)}.`);
    // A function may call itself.
    if (expression.kind === 'function') known.set(name, shapeOf(expression, inside));
    const evaluate = compile(expression, inside);
    if (result === undefined) noteFlow(expression, uses?.part(name), inside);
    known.set(name, shapeOf(expression, inside));
    return [name, evaluate] as const;
  });
  const finish = result && compile(result, inside);
  if (result !== undefined) noteFlow(result, uses, inside);
  return (outer) => {
    outer.budget.spend(compiled.length);
    const values = new Map<string, Value>();
    const frame = frameWith(outer, values);
    for (const [name, evaluate] of compiled) values.set(name, evaluate(frame));
    return finish === undefined ? values : finish(frame);
  };
}

function compileFunction(expression: ExpressionOf<'function'>, names: Names): Evaluator {
  const { parameters, body } = expression;
  const { uses: signature } = shapeOf(expression, names);
  const shapes = parameters.map(({ name, type }, i): [string, Shape] => {
    const [uses, kind] = [new Uses(), simpleNameOf(type)];
    if (kind !== undefined) uses.kinds.add(kind);
    for (const key of [name, i]) signature?.part(parameterKey(key)).targets.add(uses);
    return [name, { type, uses }];
  });
  const evaluate = compile(body, namesWith(names, new Map(shapes)));
  const result =
    body.kind === 'typed' ? body.type : body.kind === 'constant' ? builtInType(typeOf(body.value)) : ANY;
  const define = functionOf(parameters, result ?? ANY, names.dialect);
  return (frame) => define((values, budget) => evaluate(frameWith(frame, values, budget)));
}
