import { columnLetters } from '../sheet';

const AGGREGATE = /\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE|COUNT|MIN|MAX|MEDIAN|PRODUCT)[A-Z]*\(/i;
/** A cell, a range or a whole column of the formula's own sheet. */
const REFERENCE = /(?<![\w!:.])([A-Z]{1,3})(?:\d+(?::([A-Z]{1,3})\d+)?|:([A-Z]{1,3}))(?![\w(!])/g;

/** Whether a formula sums up other rows, as `SUM(B2:B9)`, `B2+B3` and `SUBTOTAL(109,Fees[fee])` do in column B. */
export function isTotal(formula: string, column: number): boolean {
  const own = columnLetters(column);
  const references = [...formula.replaceAll('$', '').matchAll(REFERENCE)].filter(
    ([, first, last, whole]) => first === own || (last ?? whole) === own,
  );
  if (new Set(references.map(([text]) => text)).size > 1) return true;
  const hasRange = references.some(([text]) => text.includes(':')) || /\[(?![@#\d[])/.test(formula);
  return hasRange && AGGREGATE.test(formula);
}
