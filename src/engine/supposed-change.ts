import { supposed } from '../cascade/batch';
import type { ChangeArguments } from '../rules/rule';
import { UsageError } from '../values/errors';
import { isNil, isObject } from '../values/kinds';
import { readerOf, splitPath } from '../values/paths';
import { hasProperty } from '../values/properties';
import { show } from '../values/show';
import type { ValueClasses } from '../values/value-classes';
import { ChangeEvent } from '../watch/change-event';
import { nodeOf } from '../watch/node';

const NO_PATH: readonly unknown[] = Object.freeze([]);

/** The arguments of `apply` or `explain`, as a change that the rules can be offered. */
export function supposedChange(
  method: string,
  values: ValueClasses,
  object: object,
  args: ChangeArguments,
  givenPath?: readonly unknown[],
): ChangeEvent {
  if (!isObject(object)) throw new UsageError(`${method} takes an object, not ${show(object)}.`);
  const state = nodeOf(object)?.state ?? object;
  const prototype: object | null = Object.getPrototypeOf(state);
  const { 0: attribute, 1: previous, 2: value } = args;
  if (isNil(attribute)) return new ChangeEvent(object, state, prototype, NO_PATH, previous, value, values);
  if (typeof attribute !== 'string' && typeof attribute !== 'symbol') {
    throw new UsageError(
      `The second argument of ${method} must be an attribute name, but is ${show(attribute)}. For a list, write list.forEach((item) => engine.apply(item)).`,
    );
  }
  const path = givenPath ?? (hasProperty(state, attribute) ? [attribute] : splitPath(attribute));
  const event = new ChangeEvent(
    object,
    state,
    prototype,
    path,
    previous,
    args.length > 2 ? value : readerOf(attribute)(object),
    values,
  );
  event.source = supposed;
  return event;
}
