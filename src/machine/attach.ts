import type { PluginHost } from '../plugin';
import type { Fields } from '../values/kinds';
import { NO_ARGS } from './runtime/choose';
import type { Dispatcher } from './runtime/dispatcher';
import { Timeouts } from './runtime/timeouts';
import { isOwnWrite } from './runtime/write';

interface Attached {
  readonly attribute: string;
  readonly applies: (object: object) => boolean;
  readonly timeouts: Timeouts | undefined;
}

/** The machines of each engine, in the order that they were attached. Of several on one attribute, the last one counts. */
const machines = new WeakMap<PluginHost, Attached[]>();

/**
 * Turns assignments into transitions. A rule would come too late: the write would precede the guards, and two
 * assignments in one transaction would have been merged into one.
 */
export function attach(dispatcher: Dispatcher, engine: PluginHost, filters: readonly unknown[]): () => void {
  const { definition } = dispatcher;
  const { attribute, types } = definition;
  const matches = engine.testFor(filters);
  const applies = (object: object): boolean =>
    (types.length === 0 || types.some((type) => object instanceof type)) && matches(object);

  const all = machines.get(engine) ?? [];
  const rivals = (): Attached[] => all.filter((it) => it.attribute === attribute);
  const counts = (object: object): boolean => rivals().findLast((it) => it.applies(object)) === attached;
  const reviewRivals = (): void => {
    for (const it of rivals()) if (it !== attached) it.timeouts?.review();
  };

  const timeouts = definition.hasTimeouts ? new Timeouts(dispatcher, engine, counts) : undefined;
  const attached: Attached = { attribute, applies, timeouts };
  all.push(attached);
  machines.set(engine, all);
  reviewRivals();
  const attachment = timeouts ?? { engine };
  dispatcher.attachments = [...dispatcher.attachments, attachment];
  const stop = engine.intercept(attribute, types, (object, value) => {
    if (isOwnWrite(object) || !applies(object)) return false;
    const current = (object as Fields)[attribute];
    const target = definition.findState(value);
    if (target !== undefined && target === definition.findState(current)) return false;
    dispatcher.dispatch(object, { kind: 'go', name: target?.name ?? value, args: NO_ARGS });
    return true;
  });
  return () => {
    stop();
    timeouts?.end();
    if (all.includes(attached)) all.splice(all.indexOf(attached), 1);
    reviewRivals();
    dispatcher.attachments = dispatcher.attachments.filter((other) => other !== attachment);
  };
}
