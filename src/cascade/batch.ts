import type { Attribute, Moment } from '../filters/change';
import { privateGettersOf } from '../values/classes';
import { shallowCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import { isMap, isObject } from '../values/kinds';
import { dataDescriptor } from '../values/properties';
import type { Batch, BatchSource, ChangeEvent } from '../watch/change-event';
import { eventsFrom } from '../watch/change-event';
import { GetterEdit } from '../watch/edits/getter-edits';
import type { Edit } from '../watch/node';
import type { Past } from './past';

// `becomes` asks whether a change made a state come true. The answer is read from the journal, because
// by the time a queued change has its pass, the object may have changed again.

type Holds = (state: object) => boolean;

/** The last change of each attribute of one object, in order: those that were written, and those of getters. */
interface LastChanges {
  readonly written: Map<unknown, ChangeEvent>;
  readonly observed: Map<unknown, ChangeEvent>;
}

/** The writes between two positions of a journal. The last one that bears on a state completes it. */
export class WriteBatch implements Batch, BatchSource {
  private lastOf: Map<object, LastChanges> | undefined = undefined;

  constructor(
    private readonly timeline: { past(): Past },
    private readonly start: number,
    private readonly end: number,
    private readonly first: ChangeEvent,
    private readonly last: ChangeEvent,
  ) {}

  batchOf(): Batch {
    return this;
  }

  completes(event: ChangeEvent, _: object, attributes: readonly Attribute[], holds: Holds): boolean {
    const { written, observed } = this.lastChangesOf(event.object);
    const lastAmong = (changes: Map<unknown, ChangeEvent>): ChangeEvent | undefined =>
      [...changes.values()].findLast(({ attribute }) => attributes.includes(attribute as Attribute));
    // If only getters bear on the state, the last write stands for them.
    const completer = event.isOfGetter
      ? lastAmong(observed)
      : (lastAmong(written) ?? (lastAmong(observed) && [...written.values()].at(-1)));
    if (event !== completer) return false;
    const past = this.timeline.past();
    const { watcher } = (event.edit as Edit).node.config;
    const holdsAt = (position: number): boolean => holds(past.view(event.state, position, watcher) as object);
    return !holdsAt(this.start) && holdsAt(this.end);
  }

  isAlone({ object }: ChangeEvent): boolean {
    return this.lastChangesOf(object).written.size === 0;
  }

  earlier({ edit: given, state }: ChangeEvent, value: object, moment: Moment): unknown {
    const edit = given as Edit;
    if (edit instanceof GetterEdit && value !== state) return edit.snapshot;
    const position = moment === 'before the batch' ? this.start : edit.position - 1;
    return this.timeline.past().view(value, position, edit.node.config.watcher);
  }

  itemAfter({ edit }: ChangeEvent, index: number): unknown {
    const { node, position } = edit as Edit;
    return this.timeline.past().itemAt(node.raw as unknown[], position, index);
  }

  private lastChangesOf(object: object): LastChanges {
    if (this.lastOf === undefined) {
      this.lastOf = new Map();
      for (const event of eventsFrom(this.first, this.last)) {
        const last = this.lastOf.get(event.object) ?? { written: new Map(), observed: new Map() };
        const changes = event.isOfGetter ? last.observed : last.written;
        changes.delete(event.attribute);
        changes.set(event.attribute, event);
        this.lastOf.set(event.object, last);
      }
    }
    return this.lastOf.get(object) as LastChanges;
  }
}

/** A change given to `apply`. Before it, the object was as it is now, but for `previous`. */
export const supposed: Batch & BatchSource = {
  batchOf: () => supposed,
  completes: ({ state, path, previous }, _filter, _attributes, holds) =>
    !holds(withValueAt(state, path, previous) as object),
  isAlone: () => true,
  earlier: (_, value) => value,
  itemAfter: () => undefined,
};

function withValueAt(holder: unknown, [key, ...rest]: readonly unknown[], value: unknown): unknown {
  if (key === undefined) return value;
  const source = isObject(holder) ? holder : {};
  const raw = unwrap(source);
  if (isMap(raw)) return new Map(raw).set(key, withValueAt(raw.get(key), rest, value));
  const copy = shallowCopy(raw);
  for (const name of privateGettersOf(raw)) {
    Reflect.defineProperty(copy, name, { get: () => Reflect.get(source, name), configurable: true });
  }
  const item = withValueAt(Reflect.get(source, key as PropertyKey), rest, value);
  Reflect.defineProperty(copy, key as PropertyKey, dataDescriptor(item));
  return copy;
}
