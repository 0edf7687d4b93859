import type { Attribute } from '../filters/change';
import { dataDescriptor, shallowCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import { isObject } from '../values/kinds';
import { gettersOf } from '../watch/classes';
import type { Batch, Signal } from '../watch/signal';
import type { Past } from './past';

// `becomes` asks whether a change made a state come true. The answer is read from the journal, because
// by the time a queued change has its pass, the object may have changed again.

type Holds = (state: object) => boolean;

/** The writes between two positions of a journal. The last one that bears on a state completes it. */
export class Span implements Batch {
  private lastOf: Map<object, Map<unknown, Signal>> | undefined = undefined;

  constructor(
    private readonly timeline: { past(): Past },
    private readonly start: number,
    private readonly end: number,
    private readonly signals: readonly Signal[],
  ) {}

  completes(signal: Signal, attributes: readonly Attribute[], holds: Holds): boolean {
    const lastChanges = this.lastChangesOf(signal.object);
    const candidates = lastChanges.filter(({ attribute }) => attributes.includes(attribute as Attribute));
    const raw = unwrap(signal.state);
    const isComputed = (name: Attribute): boolean =>
      name in raw && !('value' in (Reflect.getOwnPropertyDescriptor(raw, name) ?? {}));
    if (candidates.length === 0 && !attributes.some(isComputed)) return false;
    if (signal !== (candidates.at(-1) ?? lastChanges.at(-1))) return false;
    const past = this.timeline.past();
    return !holds(past.view(signal.state, this.start)) && holds(past.view(signal.state, this.end));
  }

  /** The last change of each attribute of an object, in order. */
  private lastChangesOf(object: object): Signal[] {
    if (this.lastOf === undefined) {
      this.lastOf = new Map();
      for (const signal of this.signals) {
        const changes = this.lastOf.get(signal.object) ?? new Map();
        changes.delete(signal.attribute);
        this.lastOf.set(signal.object, changes.set(signal.attribute, signal));
      }
    }
    return [...(this.lastOf.get(object)?.values() ?? [])];
  }
}

/** A change given to `apply`. Before it, the object was as it is now, but for `previous`. */
export const supposed: Batch = {
  completes({ state, path, previous }, _, holds) {
    return !holds(withValueAt(state, path, previous) as object);
  },
};

function withValueAt(holder: unknown, [key, ...rest]: readonly unknown[], value: unknown): unknown {
  if (key === undefined) return value;
  const raw = isObject(holder) ? unwrap(holder) : {};
  if (raw instanceof Map) return new Map(raw).set(key, withValueAt(raw.get(key), rest, value));
  const copy = shallowCopy(raw);
  const put = (name: PropertyKey, item: unknown): boolean =>
    Reflect.defineProperty(copy, name, dataDescriptor(item));
  for (const name of gettersOf(raw)) {
    Reflect.defineProperty(copy, name, { get: () => Reflect.get(raw, name), configurable: true });
  }
  put(key as PropertyKey, withValueAt(Reflect.get(raw, key as PropertyKey), rest, value));
  return copy;
}
