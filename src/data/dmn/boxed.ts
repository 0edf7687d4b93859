import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile } from '../feel/compile';
import { normalName, type Vocabulary } from '../feel/scanner';
import { noteKind } from '../feel/shapes';
import type { Entry, Evaluator, Expression, Names } from '../feel/syntax';
import { ANY, resolved, type Type } from '../feel/types';
import { typeOf } from '../feel/values';
import type { Element } from '../files/xml';
import { NULL, nameOf, parseText } from './expression-text';

// A boxed expression of DMN is the XML form of a FEEL expression, so both are parsed into the same syntax tree.

export interface BoxedContext {
  readonly vocabulary: Vocabulary;
  typeOf(typeRef: string | undefined): Type;
  compileTable(table: Element, names: Names): Evaluator;
}

const NO_EXPRESSIONS = new Set(
  `description extensionElements question allowedAnswers variable parameter formalParameter informationRequirement knowledgeRequirement
  authorityRequirement supportedObjective impactedPerformanceIndicator decisionMaker decisionOwner usingProcess usingTask binding`.split(
    /\s+/,
  ),
);

export const expressionsIn = (holder: Element | undefined): Element[] =>
  holder?.children.filter(({ name }) => !NO_EXPRESSIONS.has(name)) ?? [];

/** Gives the expression of an element the type that is declared for it. `title` names its value in a message. */
export function declare(
  subject: Expression,
  element: Element | undefined,
  type: Type,
  title: string,
): Expression {
  if (type === ANY || (subject.kind === 'typed' && subject.type === type)) return subject;
  const found = resolved(type);
  // Many tools declare a function with the type of its result, and a table of many hits with the type of one.
  if (subject.kind === 'function')
    return found.kind === 'function'
      ? { ...subject, body: declare(subject.body, undefined, found.result, title) }
      : subject;
  const { hitPolicy = '', aggregation } = element?.attributes ?? {};
  const isItem = /collect|order/i.test(hitPolicy) && !aggregation && found.kind !== 'list';
  return { kind: 'typed', subject, type: isItem ? { kind: 'list', item: type } : type, title };
}

/** A part of a boxed expression that has to be null or of some types, where FEEL's text takes anything else as false. */
function condition(subject: Expression, name: string, ...types: string[]): Expression {
  const compileChecked = (names: Names): Evaluator => {
    const evaluate = compile(subject, names);
    if (types.length === 1) noteKind(subject, types[0], names);
    return (frame) => {
      const value = evaluate(frame);
      if (value === null || types.includes(typeOf(value))) return value;
      throw new UsageError(`Its ${quote(name)} gives a ${typeOf(value)}, and not a boolean.`);
    };
  };
  return { kind: 'foreign', compile: compileChecked };
}

export function readBoxed(element: Element, context: BoxedContext): Expression {
  // The type on a table is that of one output, in some tools.
  const type = element.name === 'decisionTable' ? ANY : context.typeOf(element.attributes.typeRef);
  return declare(readUntyped(element, context), element, type, 'The value of an expression');
}

function readUntyped(element: Element, context: BoxedContext): Expression {
  const inside = (holder: Element | undefined): Expression => {
    const [found] = expressionsIn(holder);
    return found === undefined ? NULL : readBoxed(found, context);
  };
  const part = (name: string): Expression => inside(element.child(name));
  const itemsOf = (list: Element): Expression[] =>
    expressionsIn(list).map((item) => readBoxed(item, context));
  const kind = element.name;
  switch (kind) {
    case 'literalExpression':
      return parseText(element, context.vocabulary);
    case 'decisionTable':
      return { kind: 'foreign', compile: (names) => context.compileTable(element, names) };
    case 'context': {
      const entries = element.all('contextEntry').map((entry): Entry<string> => {
        const variable = entry.child('variable');
        const [name, type] = [nameOf(variable), context.typeOf(variable?.attributes.typeRef)];
        return [name, declare(inside(entry), expressionsIn(entry)[0], type, `The entry ${quote(name)}`)];
      });
      return entries.at(-1)?.[0] === ''
        ? { kind, entries: entries.slice(0, -1), result: entries.at(-1)?.[1] }
        : { kind, entries };
    }
    case 'invocation': {
      const args = element
        .all('binding')
        .map((binding): Entry<string> => [nameOf(binding.child('parameter')), inside(binding)]);
      const [callee] = expressionsIn(element);
      return { kind: 'call', callee: callee ? readUntyped(callee, context) : NULL, args };
    }
    case 'encapsulatedLogic':
    case 'functionDefinition': {
      const language =
        Object.entries(element.attributes).find(([name]) => /(^|:)kind$/.test(name))?.[1] ?? 'FEEL';
      if (!/^f/i.test(language))
        throw new UsageError(`A function of the kind ${quote(language)} is not supported. Only FEEL is.`);
      return {
        kind: 'function',
        parameters: element
          .all('formalParameter')
          .map((it) => ({ name: nameOf(it), type: context.typeOf(it.attributes.typeRef) })),
        body: inside(element),
      };
    }
    case 'list':
      return { kind, items: itemsOf(element) };
    case 'relation': {
      const columns = element.all('column').map(nameOf);
      const rowOf = (cells: Expression[]): Expression => ({
        kind: 'context',
        entries: columns.map((name, i) => [name, cells[i] ?? NULL]),
      });
      return { kind: 'list', items: element.all('row').map(itemsOf).map(rowOf) };
    }
    case 'conditional':
      return {
        kind: 'if',
        branches: [{ condition: condition(part('if'), 'if', 'boolean'), value: part('then') }],
        otherwise: part('else'),
      };
    case 'filter':
      return { kind, subject: part('in'), condition: condition(part('match'), 'match', 'boolean', 'number') };
    case 'for':
    case 'some':
    case 'every': {
      const loop = { name: normalName(element.attributes.iteratorVariable ?? ''), from: part('in') };
      return {
        kind,
        loops: [loop],
        body: kind === 'for' ? part('return') : condition(part('satisfies'), 'satisfies', 'boolean'),
      };
    }
    default:
      throw new UsageError(`The element ${quote(kind)} is not supported.`);
  }
}
