import type { Scheduler } from '../cascade/scheduler';
import { supposedChange } from '../engine/supposed-change';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import type { Fields } from '../values/kinds';
import type { Interceptor } from '../watch/node';
import { NO_ARGS } from './runtime/choose';
import type { Dispatcher } from './runtime/dispatcher';
import { isOwnWrite } from './runtime/write';

/**
 * Turns assignments into transitions. A rule would come too late: the write would precede the guards, and two
 * assignments in one transaction would have been merged into one.
 */
export function attach(
  dispatcher: Dispatcher,
  { interceptors }: Scheduler,
  filters: readonly unknown[],
): () => void {
  const { definition } = dispatcher;
  const { attribute, types } = definition;
  const matches = compileFilter(parseAlternatives(filters));
  const applies = (object: object): boolean =>
    (types.length === 0 || types.some((type) => object instanceof type)) &&
    matches(supposedChange('attach()', object, []));

  const intercept: Interceptor = (object, value) => {
    if (isOwnWrite(object) || !applies(object)) return false;
    const current = (object as Fields)[attribute];
    const target = definition.findState(value);
    if (target !== undefined && target === definition.findState(current)) return false;
    dispatcher.dispatch(object, { kind: 'go', name: target?.name ?? value, args: NO_ARGS });
    return true;
  };

  interceptors.set(attribute, [intercept, ...(interceptors.get(attribute) ?? [])]);
  return () => {
    const others = interceptors.get(attribute)?.filter((other) => other !== intercept) ?? [];
    if (others.length > 0) interceptors.set(attribute, others);
    else interceptors.delete(attribute);
  };
}
