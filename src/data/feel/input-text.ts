import type { Expression, Names, TextReader } from './syntax';
import type { UnaryTest } from './unary-tests';
import type { Value } from './values';

// JSON has no dates, so an input with no declared type gives one as text. An operation that has no answer for the
// text tries again with what the text spells. Text that is written in the model is never read in this way.

/** How to read the text in an operand, if that is an input or a part of one. */
export function readerFor(operand: Expression, names: Names, operator?: string): TextReader | undefined {
  let root = operand;
  while (root.kind === 'path') root = root.subject;
  return root.kind === 'name' ? names.textReader?.(root.name, operator) : undefined;
}

/** Some operands with their text read, or `undefined` if none has any that can be. */
export function reread<V extends Value | undefined>(
  operands: readonly V[],
  readers: readonly (TextReader | undefined)[],
): (V | Value)[] | undefined {
  const values = operands.map((value, i) => (typeof value === 'string' && readers[i]?.(value)) || value);
  return values.some((value, i) => value !== operands[i]) ? values : undefined;
}

export function withReread(test: UnaryTest, reader: TextReader | undefined): UnaryTest {
  if (reader === undefined) return test;
  return (value, frame) => {
    const answer = test(value, frame);
    const read = answer === null && typeof value === 'string' ? reader(value) : null;
    return read === null ? answer : test(read, frame);
  };
}
