import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { parseExpression } from '../feel/parser';
import { normalName, type Vocabulary } from '../feel/scanner';
import type { Entry, Evaluator, Expression, Names } from '../feel/syntax';
import type { Element } from '../files/xml';

// A boxed expression of DMN is the XML form of a FEEL expression, so both are parsed into the same syntax tree.

export interface BoxedContext {
  readonly vocabulary: Vocabulary;
  compileTable(table: Element, names: Names): Evaluator;
}

const NULL: Expression = { kind: 'constant', value: null };
const NO_EXPRESSIONS = new Set(
  `description extensionElements question allowedAnswers variable parameter formalParameter informationRequirement knowledgeRequirement
  authorityRequirement supportedObjective impactedPerformanceIndicator decisionMaker decisionOwner usingProcess usingTask binding`.split(
    /\s+/,
  ),
);

export const nameOf = (element: Element | undefined): string => normalName(element?.attributes.name ?? '');

export function checkLanguage({ attributes: { expressionLanguage: language = '' } }: Element): void {
  if (language !== '' && !/feel/i.test(language))
    throw new UsageError(`The expression language ${quote(language)} is not supported. Only FEEL is.`);
}

/** The text of an expression or of some tests. */
export function textIn(element: Element | undefined): string {
  const text = element?.child('text')?.text.trim() ?? '';
  if (element?.child('importedValues')) throw new UsageError('importedValues is not supported.');
  if (element !== undefined && text !== '') checkLanguage(element);
  return text;
}

export function parseText(element: Element | undefined, vocabulary: Vocabulary): Expression {
  const text = textIn(element);
  return text === '' ? NULL : parseExpression(text, vocabulary);
}

export const expressionsIn = (holder: Element | undefined): Element[] =>
  holder?.children.filter(({ name }) => !NO_EXPRESSIONS.has(name)) ?? [];

export function readBoxed(element: Element, context: BoxedContext): Expression {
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
      const entries = element
        .all('contextEntry')
        .map((entry): Entry<string> => [nameOf(entry.child('variable')), inside(entry)]);
      return entries.at(-1)?.[0] === ''
        ? { kind, entries: entries.slice(0, -1), result: entries.at(-1)?.[1] }
        : { kind, entries };
    }
    case 'invocation': {
      const args = element
        .all('binding')
        .map((binding): Entry<string> => [nameOf(binding.child('parameter')), inside(binding)]);
      return { kind: 'call', callee: inside(element), args };
    }
    case 'encapsulatedLogic':
    case 'functionDefinition': {
      const language =
        Object.entries(element.attributes).find(([name]) => /(^|:)kind$/.test(name))?.[1] ?? 'FEEL';
      if (!/^f/i.test(language))
        throw new UsageError(`A function of the kind ${quote(language)} is not supported. Only FEEL is.`);
      return {
        kind: 'function',
        parameters: element.all('formalParameter').map(nameOf),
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
      return { kind: 'if', condition: part('if'), yes: part('then'), no: part('else') };
    case 'filter':
      return { kind, subject: part('in'), condition: part('match') };
    case 'for':
    case 'some':
    case 'every': {
      const loop = { name: normalName(element.attributes.iteratorVariable ?? ''), from: part('in') };
      return { kind, loops: [loop], body: part(kind === 'for' ? 'return' : 'satisfies') };
    }
    default:
      throw new UsageError(`The element ${quote(kind)} is not supported.`);
  }
}
