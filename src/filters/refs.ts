import { millisecondsOf } from '../values/duration';
import { UsageError } from '../values/errors';
import { isDate, isNil } from '../values/kinds';
import { type Reader, readerOf } from '../values/paths';
import { show } from '../values/show';
import type { RefData } from './data';
import { describePattern } from './describe';

/** Reads the value that a ref stands for. `read` finds the value at its path, to which the offset is added. */
export function refReader(ref: RefData, read: Reader = readerOf(ref.path)): Reader {
  if (ref.offset === undefined) return read;
  const offset = millisecondsOf('The offset of ref()', ref.offset, true);
  return (object) => {
    const value = read(object);
    if (typeof value === 'number') return value + offset;
    if (isNil(value)) return value;
    if (isDate(value)) return new Date(value.getTime() + offset);
    if (typeof value === 'bigint' && Number.isInteger(offset)) return value + BigInt(offset);
    throw new UsageError(
      `${describePattern(ref)} cannot add its offset to ${show(value)}. It takes a number, a bigint or a Date. For other values, refer to a getter that does the sum.`,
    );
  };
}
