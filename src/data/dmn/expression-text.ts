import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { parseExpression } from '../feel/parser';
import { normalName, type Vocabulary } from '../feel/scanner';
import type { Expression } from '../feel/syntax';
import type { Element } from '../files/xml';

export const NULL: Expression = { kind: 'constant', value: null };

export const nameOf = (element: Element | undefined): string => normalName(element?.attributes.name ?? '');

export function checkLanguage({ attributes: { expressionLanguage: language = '' } }: Element): void {
  if (language !== '' && !/feel/i.test(language))
    throw new UsageError(`The expression language ${quote(language)} is not supported. Only FEEL is.`);
}

/** Camunda 7 can be set up to run JUEL where the file names no language. In a string or a comment, `${` is just text. */
function isJuel(text: string): boolean {
  const start = /[$#]\{/;
  return (
    start.test(text) &&
    start.test(text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/[^\n]*|\/\*.*?(?:\*\/|$)/gs, ''))
  );
}

/** The text of an expression or of some tests. */
export function textIn(element: Element | undefined): string {
  const text = element?.child('text')?.text.trim() ?? '';
  if (element?.child('importedValues')) throw new UsageError('importedValues is not supported.');
  if (element !== undefined && text !== '') checkLanguage(element);
  if (isJuel(text))
    throw new UsageError(`${quote(cut(text))} is JUEL, which is not supported. Only FEEL is.`);
  return text;
}

export function parseText(element: Element | undefined, vocabulary: Vocabulary): Expression {
  const text = textIn(element);
  return text === '' ? NULL : parseExpression(text, vocabulary);
}
