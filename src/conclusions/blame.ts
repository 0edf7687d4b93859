import type { Computed } from '../graph/atom';
import type { RuleNode } from '../rules/rule';
import { UsageError, VoluteError } from '../values/errors';
import { isObject, isThenable } from '../values/kinds';
import { show } from '../values/show';
import { STORE_FIRST } from './parse';

/** Errors that name their rule. One that passes through the functions of others keeps that name. */
const blamed = new WeakMap<object, RuleNode | undefined>();

export function blame<E extends object>(error: E, rule?: RuleNode): E {
  blamed.set(error, rule);
  return error;
}

export function culpritOf(error: unknown): RuleNode | undefined {
  return isObject(error) ? blamed.get(error) : undefined;
}

/** What went wrong in the last run of a rule's functions, if anything did. */
export function faultIn(
  { refusedWrite: wrote, thrown, result: value }: Computed,
  rule: RuleNode | undefined,
): [error: unknown] | undefined {
  if (wrote === undefined && thrown === undefined && !isThenable(value)) return undefined;
  const subject = `The ${rule?.claim?.kind} ${rule?.name}`;
  if (wrote !== undefined) {
    const message = `${subject} wrote to ${wrote}, and may only read. To write, use do(), and to sort, use toSorted(). If that is the cache of an immutable value, name its class in createEngine({ values }).`;
    return [blame(new UsageError(message), rule)];
  }
  if (thrown === undefined) {
    // The error below already tells of it, whatever it comes to.
    (value as PromiseLike<unknown>).then(undefined, () => {});
    return [blame(new UsageError(`${subject} returned a promise. ${STORE_FIRST}`), rule)];
  }
  const [cause] = thrown;
  if (isObject(cause) && blamed.has(cause)) return thrown;
  const Kind = cause instanceof UsageError ? UsageError : VoluteError;
  return [blame(new Kind(`${subject} threw ${show(cause)}`, { cause }), rule)];
}
