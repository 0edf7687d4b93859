import { deepCopy } from '../../values/contents';
import { isPlainObject } from '../../values/kinds';
import type { Pending } from './pending';
import { namesFact, type PathResolver, referenceOf } from './reference';
import type { Run } from './run';
import { refuseSlips } from './slips';

/** A constant, or a fact if it is an object that names one. */
export function compileOperand(
  operand: unknown,
  resolver: PathResolver | undefined,
): (run: Run) => Pending<unknown> {
  const copy = deepCopy(operand);
  if (namesFact(copy)) {
    refuseSlips(copy, ['fact', 'params', 'path']);
    const reference = referenceOf(copy, resolver);
    return (run) => run.valueOf(reference);
  }
  // With any other key, the object is plainly data.
  if (
    isPlainObject(copy) &&
    Object.keys(copy).filter((key) => key !== 'path' && key !== 'params').length === 1
  )
    refuseSlips(Object.fromEntries(Object.entries(copy).filter(([, value]) => typeof value === 'string')), [
      'fact',
    ]);
  return () => copy;
}
