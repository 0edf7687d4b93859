import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import type { Expression } from './syntax';

// Comparisons that are written as people say them. FEEL parses them, and they never mean what they seem to.

const isComparison = (it: Expression): boolean =>
  it.kind === 'in' || (it.kind === 'binary' && /[=<>]/.test(it.operator));

/** A comparison with nothing on its left, such as `< 65`. */
const isHalf = (it: Expression): boolean =>
  it.kind === 'equality' || (it.kind === 'range' && !(it.low && it.high));

const CONSTRUCTORS = ['date', 'time', 'date and time', 'duration'];

function isNoCondition(it: Expression): boolean {
  if (it.kind === 'constant') return typeof it.value !== 'boolean';
  if (it.kind === 'binary') return !isComparison(it);
  if (it.kind !== 'call') return ['range', 'equality', 'list', 'negation'].includes(it.kind);
  return (it.callee.kind === 'name' && CONSTRUCTORS.includes(it.callee.name)) || negatesValue(it);
}

function negatesValue(it: Expression): boolean {
  return (
    it.kind === 'call' &&
    it.callee.kind === 'name' &&
    it.callee.name === 'not' &&
    it.args.some(([, argument]) => isNoCondition(argument))
  );
}

function refuse(text: string, cause: string): never {
  throw new UsageError(`${quote(cut(text.trim()))} ${cause}`);
}

export const JOINING_ADVICE: Readonly<Record<'and' | 'or', string>> = {
  and: 'Write a range such as [18..65), a list such as not(30, 40), or whole comparisons such as ? >= 18 and ? < 65, where ? is the value in a cell.',
  or: 'Write a list of tests such as < 10, > 20, or whole comparisons such as ? = 30 or ? = 40, where ? is the value in a cell.',
};

/** Refuses `>= 18 and < 65` and `x = 30 or 40`. In a cell, each operand has to be a condition. */
export function checkJoined(
  text: string,
  operator: 'and' | 'or',
  operands: readonly Expression[],
  isCell: boolean,
): void {
  const isValue = (it: Expression): boolean =>
    isNoCondition(it) && !(it.kind === 'constant' && it.value === null);
  const isSlip = isCell
    ? operands.some(isNoCondition) || operands.every(({ kind }) => kind === 'constant')
    : operands.some(isHalf) || (operands.some(isComparison) && operands.some(isValue));
  if (isSlip)
    refuse(text, `uses "${operator}", which joins only whole conditions. ${JOINING_ADVICE[operator]}`);
}

/** Refuses `18 <= x < 65` and `>= 18 < 65`, which order a boolean or a range. */
export function checkOrdered(text: string, left: Expression): void {
  if (isComparison(left) || isHalf(left))
    refuse(text, `has two comparisons in a row, which FEEL does not chain. ${JOINING_ADVICE.and}`);
}

/** Refuses `not(30), 40` and `30 or 40` among the tests of a cell or of `in`. */
export function checkTest(text: string, test: Expression): void {
  if (test.kind === 'logical') {
    checkJoined(text, test.operator, test.operands, true);
    for (const operand of test.operands) checkTest(text, operand);
  }
  if (negatesValue(test))
    refuse(
      text,
      'has not() around a part of its tests. Put it around a whole cell, as in not(30, 40), or write != 30.',
    );
}
