import type { Splice } from '../filters/change';
import { itemAt } from '../values/contents';
import { type EqualityOptions, equal } from '../values/equal';
import { isDate, isMap, isObject } from '../values/kinds';
import type { ChangeEvent } from '../watch/change-event';
import { GetterEdit } from '../watch/edits/getter-edits';
import type { Edit, JournalEntry, Node, WriteSink } from '../watch/node';
import type { Route } from '../watch/routes';
import { growthBy, isEdit } from './past';
import { withUntold } from './reroute';

/** The edits of one batch to one property, or to one collection as a whole. */
class Slot {
  readonly edits: Edit[] = [];
  /** The events of each edit that was announced. */
  readonly events: ChangeEvent[][] = [];
  isUnchanged: boolean | undefined = undefined;
  isWhollyUnchanged: boolean | undefined = undefined;
  staysFirst: boolean | undefined = undefined;
}

/**
 * What is left of a batch of writes when those that cancel out are dropped, and repeated writes to one
 * property are merged into one change.
 */
export class Coalescer {
  private readonly slots = new Map<Node, Map<unknown, Slot>>();
  private readonly edits: readonly Edit[];
  private readonly equality: EqualityOptions;
  private readonly since: number | undefined;

  /**
   * The edits are in the order they were made, and `asItWas` takes an original back to before them. Only `newData` can
   * stand in for data that looks the same. `since` is the time at which the batch began, if known.
   */
  constructor(
    all: readonly Edit[],
    asItWas: (data: object) => object,
    { values, newData }: Pick<WriteSink, 'values' | 'newData'>,
    since: number | undefined,
  ) {
    const edits = all.filter((edit) => !(edit instanceof GetterEdit));
    const fresh = new Set(newData.map(({ raw }) => raw));
    this.edits = edits;
    this.since = since;
    this.equality = {
      values,
      isOrdered: true,
      asItWas: edits.some(({ node }) => node.config.isData) ? asItWas : undefined,
      mayReplace: (_, data) => fresh.has(data),
    };
    for (const { node, key } of edits) {
      const slots = this.slots.get(node) ?? new Map<unknown, Slot>();
      this.slots.set(node, slots.has(key) ? slots : slots.set(key, new Slot()));
    }
    for (const edit of edits) this.slotAt(edit.node, edit.key)?.edits.push(edit);
  }

  coalesce(given: readonly ChangeEvent[]): ChangeEvent[] {
    const events = this.completed(given);
    const standing = events.filter((event) => event.isOfGetter || !this.cancelsOut(event));
    for (const event of standing) {
      if (event.isOfGetter) continue;
      const groups = this.slotOf(event).events;
      if (groups.at(-1)?.[0]?.edit === event.edit) groups.at(-1)?.push(event);
      else groups.push([event]);
    }
    return standing.flatMap((event) => (event.isOfGetter ? event : this.merged(event)));
  }

  private completed(events: readonly ChangeEvent[]): readonly ChangeEvent[] {
    if (this.edits.length < 3) return events;
    const back = events.find(
      (it) => !it.isOfGetter && isObject(it.value) && this.isUnchanged(this.slotOf(it)),
    );
    if (back === undefined) return events;
    return withUntold(events, this.edits, back, ({ node, key }) => {
      const slot = this.slotAt(node, key);
      return slot !== undefined && this.isUnchanged(slot);
    });
  }

  /** Once a method has moved the items of an array, its indexes no longer name places of their own. */
  private slotAt(node: Node, key: unknown): Slot | undefined {
    const slots = this.slots.get(node);
    return slots?.get(undefined) ?? slots?.get(key);
  }

  private slotOf(event: ChangeEvent): Slot {
    const { node, key } = event.edit as Edit;
    return this.slotAt(node, key) as Slot;
  }

  private cancelsOut(event: ChangeEvent): boolean {
    let isCovered = false;
    for (let step: Route | undefined = event.route; step?.below !== undefined; step = step.below) {
      const above = this.slotAt(step.node, step.key);
      isCovered ||= above !== undefined && this.isWhollyUnchanged(above);
      // An instance counts as unchanged whatever is written to it.
      isCovered &&= step.below.node.config.isData;
    }
    return isCovered || this.isUnchanged(this.slotOf(event));
  }

  private isUnchanged(slot: Slot): boolean {
    slot.isUnchanged ??= slot.edits.some(({ key }) => key === undefined)
      ? this.keepsItems(slot.edits)
      : this.keepsValue(slot.edits);
    return slot.isUnchanged;
  }

  /** Whether all that lies beneath a slot is unchanged too. One method call alone does not tell. */
  private isWhollyUnchanged(slot: Slot): boolean {
    const { key, node } = slot.edits[0] as Edit;
    const isSingleCall = slot.edits.length === 1 && key === undefined;
    slot.isWhollyUnchanged ??=
      this.isUnchanged(slot) && (!isSingleCall || equal(node.raw, node.raw, this.equality));
    return slot.isWhollyUnchanged;
  }

  private keepsValue(edits: readonly Edit[]): boolean {
    const { previous } = edits[0] as Edit;
    const { value } = edits.at(-1) as Edit;
    if (edits.some(({ resizes }) => resizes)) return false;
    // Only `announceUnchanged` makes such edits, and it wants them heard.
    if (edits.every((edit) => Object.is(edit.previous, edit.value))) return false;
    return (previous === value || !this.isClockReading(value)) && equal(previous, value, this.equality);
  }

  /**
   * `new Date()` is a new value even within the same millisecond. Otherwise a rule that stamps its own
   * change would loop or settle by the luck of the clock.
   */
  private isClockReading(value: unknown): boolean {
    if (!isDate(value)) return false;
    const now = Date.now();
    return value.getTime() >= (this.since ?? now - 1) && value.getTime() <= now;
  }

  private keepsSplice(raw: object, { removed, added }: Splice): boolean {
    const [before, after] = isMap(raw) ? [removed.flat(), added.flat()] : [removed, added];
    const { mayReplace } = this.equality;
    return equal(before, after, {
      ...this.equality,
      mayReplace: (a, b) => b === after || Boolean(mayReplace?.(a, b)),
    });
  }

  /** The cheap signs of a change come first, so that a large collection is seldom compared in full. */
  private keepsItems(edits: readonly Edit[]): boolean {
    const { node, splice } = edits[0] as Edit;
    const { raw } = node;
    if (splice !== undefined && edits.length === 1) return this.keepsSplice(raw, splice);
    if (growthBy(edits) !== 0 && edits.every(({ key }) => key === undefined)) return false;
    if (isMap(raw)) {
      const replaced = (splice?.removed ?? []) as [unknown, unknown][];
      if (replaced.some(([key, value]) => !equal(value, itemAt(raw, key), this.equality))) return false;
    }
    return equal(raw, raw, this.equality);
  }

  /**
   * A merged change keeps the place of its first write. One that involves nested data takes that of the
   * last, as the writes in between may have gone to the data that it replaces.
   */
  private merged(event: ChangeEvent): ChangeEvent[] {
    const slot = this.slotOf(event);
    const { events } = slot;
    if (events.length === 1 || slot === this.slots.get((event.edit as Edit).node)?.get(undefined))
      return [event];
    const first = events[0]?.[0] as ChangeEvent;
    const last = events.at(-1)?.[0] as ChangeEvent;
    slot.staysFirst ??= events.every(
      ([write, ...others]) => !write?.route && others.length === 0 && !isObject(write?.value),
    );
    if (slot.staysFirst ? event !== first : event.edit !== last.edit) return [];
    const survivor = slot.staysFirst ? last : event;
    survivor.previous = first.previous;
    return [survivor];
  }
}

const FEW = 8;

/** Whether coalescing is sure to change nothing: a few writes of primitives, each to its own property. */
export function areDistinctAndSimple(latest: JournalEntry | undefined, start: number): boolean {
  if (latest !== undefined && latest.position - start > FEW) return false;
  for (let entry = latest; entry !== undefined && entry.position > start; entry = entry.earlier) {
    if (!isEdit(entry)) continue;
    if (isObject(entry.previous) && isObject(entry.value)) return false;
    for (let other = entry.earlier; other !== undefined && other.position > start; other = other.earlier) {
      if (isEdit(other) && other.node === entry.node && other.key === entry.key) return false;
    }
  }
  return true;
}
