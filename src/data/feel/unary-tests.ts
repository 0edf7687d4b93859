import { frameWith } from './frames';
import { passes } from './operators';
import { noteComparison, noteKind, shapeOf } from './shapes';
import { JOINING_ADVICE } from './slips';
import type { Compile, Expression, Frame, Names } from './syntax';
import { simpleNameOf } from './types';
import type { Shape } from './uses';
import { equals, not, typeOf, type Value } from './values';

export type UnaryTest = (value: Value, frame: Frame) => boolean | null;

/** Whether a value passes any of some unary tests. One that names the value, as `?` or by its alias, is a condition. */
export function compileAnyOf(
  tests: readonly Expression[],
  names: Names,
  alias: string,
  subject: Shape,
  compile: Compile,
): UnaryTest {
  const compiled = tests.map((test) => compileTest(test, names, alias, subject, compile));
  return (value, frame) => {
    let answer: boolean | null = false;
    for (const test of compiled) {
      const result = test(value, frame);
      if (result) return true;
      if (result === null) answer = null;
    }
    return answer;
  };
}

/** Makes it a fault that `and` or `or` joins values, as in `low or high`, which only shows when the test runs. */
function withConditions(test: Expression, compile: Compile): Expression {
  if (test.kind !== 'logical') return test;
  const { operator } = test;
  const checked = (operand: Expression): Expression => ({
    kind: 'foreign',
    compile(names) {
      const evaluate = compile(withConditions(operand, compile), names);
      noteKind(operand, 'boolean', names);
      return (frame) => {
        const value = evaluate(frame);
        return value === null || typeof value === 'boolean'
          ? value
          : names.dialect.fault(
              `A test uses "${operator}" on a ${typeOf(value)}. ${JOINING_ADVICE[operator]}`,
            );
      };
    },
  });
  return { ...test, operands: test.operands.map(checked) };
}

function compileTest(
  test: Expression,
  names: Names,
  alias: string,
  subject: Shape,
  compile: Compile,
): UnaryTest {
  let isCondition = false;
  const has = (name: string): boolean => {
    const isSubject = name === '?' || name === alias;
    isCondition ||= isSubject;
    return isSubject || names.has(name);
  };
  const inside: Names = {
    ...names,
    has,
    shapeOf: (name) => (name === '?' || name === alias ? subject : names.shapeOf?.(name)),
  };
  const evaluate = compile(test.kind === 'equality' ? test.operand : withConditions(test, compile), inside);
  const mayBeCondition = test.kind !== 'constant' && simpleNameOf(shapeOf(test, inside).type) === 'boolean';
  if (!isCondition && !mayBeCondition) noteComparison(subject, test, inside);
  // A condition on other inputs, such as age > limit, is the result itself, unless the value could equal it.
  // Camunda takes a true one as a match even then.
  const isOwnResult = (result: boolean, value: Value): boolean =>
    test.kind !== 'constant' &&
    (names.dialect.isCamunda ? result || value !== false : typeof value !== 'boolean' && value !== null);
  return (value, frame) => {
    const result = evaluate(
      isCondition ? frameWith(frame, new Map<string, Value>().set('?', value).set(alias, value)) : frame,
    );
    if (test.kind === 'equality') {
      const isEqual = equals(value, result, frame.budget);
      return test.isNegated ? not(isEqual) : isEqual;
    }
    if (typeof result === 'boolean' && (isCondition || isOwnResult(result, value))) return result;
    return isCondition && result === null ? null : passes(value, result, frame.budget);
  };
}
