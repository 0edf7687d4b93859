import type { Expression, ExpressionOf, Names } from './syntax';
import { ANY, builtInType, resolved, simpleNameOf, type Type } from './types';
import { MEASURE, type Shape, Uses } from './uses';
import { typeOf } from './values';

// What a model shows of its values before it runs: the types that it declares, and how it uses those that have none.

const UNKNOWN: Shape = { type: ANY };
const simple = (name: string | undefined): Shape => ({ type: builtInType(name ?? '') ?? ANY });

const RESULTS = new Map(
  Object.entries({
    number: 'abs,ceiling,count,decimal,floor,mean,modulo,number,sqrt,string length,sum',
    string: 'lower case,replace,string,string join,substring,substring after,substring before,upper case',
    boolean: 'contains,ends with,list contains,matches,not,starts with',
    date: 'date,today',
    'date and time': 'date and time,now',
    time: 'time',
    'days and time duration': 'duration',
  }).flatMap(([type, names]) => names.split(',').map((name) => [name, type] as const)),
);

/** The type of the items of a list. A value that is no list counts as a list of one. */
export function itemTypeOf(type: Type): Type {
  const found = resolved(type);
  return found.kind === 'list' ? found.item : type;
}

export function isStructure(type: Type): boolean {
  const found = resolved(type);
  return found.kind === 'context' && found.entries.size > 0;
}

/** Whether a type is a structure that does not declare an entry. */
export function lacksEntry(type: Type, name: string): boolean {
  const found = resolved(type);
  return found.kind === 'context' && isStructure(found) && !found.entries.has(name);
}

/** The key under which the uses of a function hold those of a parameter, by its name or its position. */
export const parameterKey = (parameter: string | number): string => `(${parameter})`;

const known = new WeakMap<Expression, Shape>();

export function shapeOf(expression: Expression, names: Names): Shape {
  if (expression.kind === 'constant')
    return expression.value === null ? UNKNOWN : simple(typeOf(expression.value));
  const shape = known.get(expression) ?? findShape(expression, names);
  known.set(expression, shape);
  return shape;
}

function findShape(expression: Expression, names: Names): Shape {
  switch (expression.kind) {
    case 'name':
      return names.shapeOf?.(expression.name) ?? UNKNOWN;
    case 'path': {
      const { type, uses } = shapeOf(expression.subject, names);
      const holder = resolved(itemTypeOf(type));
      const entry = (holder.kind === 'context' && holder.entries.get(expression.name)) || ANY;
      const isList = resolved(type).kind === 'list';
      return { type: isList ? { kind: 'list', item: entry } : entry, uses: uses?.part(expression.name) };
    }
    case 'filter':
      return { type: { kind: 'list', item: itemTypeOf(shapeOf(expression.subject, names).type) } };
    case 'typed':
      return { type: expression.type, uses: shapeOf(expression.subject, names).uses };
    case 'negation':
      return { type: shapeOf(expression.operand, names).type };
    case 'binary': {
      if (/[=<>]/.test(expression.operator)) return simple('boolean');
      const kinds = [expression.left, expression.right].map((it) => simpleNameOf(shapeOf(it, names).type));
      if (expression.operator === '+') return simple(kinds.find((it) => it === 'number' || it === 'string'));
      return kinds.every((it) => it === 'number') ? simple('number') : UNKNOWN;
    }
    case 'logical':
    case 'in':
    case 'instance':
    case 'some':
    case 'every':
      return simple('boolean');
    case 'call': {
      const { callee } = expression;
      return callee.kind === 'name' && !names.hasFunction(callee.name)
        ? simple(RESULTS.get(callee.name))
        : UNKNOWN;
    }
    case 'if':
    case 'context':
    case 'function':
      return { type: ANY, uses: new Uses() };
    default:
      return UNKNOWN;
  }
}

/** Notes that the value of an expression is needed as a simple type. */
export function noteKind(expression: Expression, kind: string | undefined, names: Names): void {
  if (kind !== undefined) shapeOf(expression, names).uses?.kinds.add(kind);
}

/** Notes that the value of an expression becomes a variable or a parameter. */
export function noteFlow(expression: Expression, target: Uses | undefined, names: Names): void {
  if (target !== undefined) shapeOf(expression, names).uses?.targets.add(target);
}

/** The expressions that a test compares its subject with. */
function operandsOf(test: Expression): Expression[] {
  if (test.kind === 'list') return test.items.flatMap(operandsOf);
  if (test.kind === 'range') return [test.low, test.high].flatMap((end) => end?.expression ?? []);
  return [test.kind === 'equality' ? test.operand : test];
}

/** Notes that a value has to be of one type with the operands of a test, which may be a single value. */
export function noteComparison(subject: Shape, test: Expression, names: Names): void {
  const learn = ({ uses }: Shape, other: Shape): void => {
    const kind = simpleNameOf(itemTypeOf(other.type));
    if (kind !== undefined) uses?.kinds.add(kind);
    else if (other.uses !== undefined) uses?.peers.add(other.uses);
  };
  for (const operand of operandsOf(test)) {
    const shape = shapeOf(operand, names);
    learn(subject, shape);
    learn(shape, subject);
    if (operand.kind === 'constant' && typeof operand.value === 'string')
      subject.uses?.texts.add(operand.value);
  }
}

export function noteOperands({ operator, left, right }: ExpressionOf<'binary'>, names: Names): void {
  for (const [operand, other] of [
    [left, right],
    [right, left],
  ] as const) {
    const kind = simpleNameOf(shapeOf(other, names).type);
    const isAlike = kind === undefined || kind === 'number' || kind === 'string';
    if (/[=<>]/.test(operator) || (operator === '+' && isAlike))
      noteComparison(shapeOf(operand, names), other, names);
    else {
      const isNumber = operator === '**' || (operator === '-' && kind === 'number');
      noteKind(operand, isNumber ? 'number' : MEASURE, names);
    }
  }
}
