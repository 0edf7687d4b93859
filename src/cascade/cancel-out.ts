import type { Splice } from '../filters/change';
import { itemAt } from '../values/contents';
import { equal, type Likeness } from '../values/equal';
import { isDate, isMap, isObject } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import { Observation } from '../watch/edits/getter-edits';
import type { Edit, Node } from '../watch/node';
import type { Route } from '../watch/routes';
import type { Signal } from '../watch/signal';
import { growthBy } from './past';
import { withUntold } from './reroute';

/** What is known of a batch beside its edits. */
export interface Circumstances {
  readonly values: ValueClasses;
  /** Takes an original back to the start of the batch. */
  readonly asItWas: (data: object) => object;
  /** The data that is new in this batch. Only that can stand in for data that looks the same. */
  readonly newcomers: readonly Node[];
  /** The time at which the batch began, if known. */
  readonly since: number | undefined;
}

/** The edits of one batch to one property, or to one collection as a whole. */
class Slot {
  readonly edits: Edit[] = [];
  /** The signals of each edit that was announced. */
  readonly signals: Signal[][] = [];
  isUnchanged: boolean | undefined = undefined;
  isWhollyUnchanged: boolean | undefined = undefined;
  staysFirst: boolean | undefined = undefined;
}

/**
 * What is left of a batch of writes when those that cancel out are dropped, and repeated writes to one
 * property are merged into one change.
 */
export class Netting {
  private readonly slots = new Map<Node, Map<unknown, Slot>>();
  private readonly edits: readonly Edit[];
  private readonly likeness: Likeness;
  private readonly since: number | undefined;

  /** The edits are in the order they were made. */
  constructor(all: readonly Edit[], { values, asItWas, newcomers, since }: Circumstances) {
    const edits = all.filter((edit) => !(edit instanceof Observation));
    const fresh = new Set(newcomers.map(({ raw }) => raw));
    this.edits = edits;
    this.since = since;
    this.likeness = {
      values,
      isOrdered: true,
      asItWas: edits.some(({ node }) => node.role.isData) ? asItWas : undefined,
      mayReplace: (_, data) => fresh.has(data),
    };
    for (const { node, key } of edits) {
      const slots = this.slots.get(node) ?? new Map<unknown, Slot>();
      this.slots.set(node, slots.has(key) ? slots : slots.set(key, new Slot()));
    }
    for (const edit of edits) this.slotAt(edit.node, edit.key)?.edits.push(edit);
  }

  net(given: readonly Signal[]): Signal[] {
    const signals = this.completed(given);
    const standing = signals.filter((signal) => signal.isObserved || !this.cancelsOut(signal));
    for (const signal of standing) {
      if (signal.isObserved) continue;
      const groups = this.slotOf(signal).signals;
      if (groups.at(-1)?.[0]?.edit === signal.edit) groups.at(-1)?.push(signal);
      else groups.push([signal]);
    }
    return standing.flatMap((signal) => (signal.isObserved ? signal : this.merged(signal)));
  }

  private completed(signals: readonly Signal[]): readonly Signal[] {
    if (this.edits.length < 3) return signals;
    const back = signals.find(
      (it) => !it.isObserved && isObject(it.value) && this.isUnchanged(this.slotOf(it)),
    );
    if (back === undefined) return signals;
    return withUntold(signals, this.edits, back, ({ node, key }) => {
      const slot = this.slotAt(node, key);
      return slot !== undefined && this.isUnchanged(slot);
    });
  }

  /** Once a method has moved the items of an array, its indexes no longer name places of their own. */
  private slotAt(node: Node, key: unknown): Slot | undefined {
    const slots = this.slots.get(node);
    return slots?.get(undefined) ?? slots?.get(key);
  }

  private slotOf(signal: Signal): Slot {
    const { node, key } = signal.edit as Edit;
    return this.slotAt(node, key) as Slot;
  }

  private cancelsOut(signal: Signal): boolean {
    let isCovered = false;
    for (let step: Route | undefined = signal.route; step?.below !== undefined; step = step.below) {
      const above = this.slotAt(step.node, step.key);
      isCovered ||= above !== undefined && this.isWhollyUnchanged(above);
      // An instance counts as unchanged whatever is written to it.
      isCovered &&= step.below.node.role.isData;
    }
    return isCovered || this.isUnchanged(this.slotOf(signal));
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
      this.isUnchanged(slot) && (!isSingleCall || equal(node.raw, node.raw, this.likeness));
    return slot.isWhollyUnchanged;
  }

  private keepsValue(edits: readonly Edit[]): boolean {
    const { previous } = edits[0] as Edit;
    const { value } = edits.at(-1) as Edit;
    if (edits.some(({ resizes }) => resizes)) return false;
    // Only `announceUnchanged` makes such edits, and it wants them heard.
    if (edits.every((edit) => Object.is(edit.previous, edit.value))) return false;
    return (previous === value || !this.isClockReading(value)) && equal(previous, value, this.likeness);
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
    const { mayReplace } = this.likeness;
    return equal(before, after, {
      ...this.likeness,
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
      if (replaced.some(([key, value]) => !equal(value, itemAt(raw, key), this.likeness))) return false;
    }
    return equal(raw, raw, this.likeness);
  }

  /**
   * A merged change keeps the place of its first write. One that involves nested data takes that of the
   * last, as the writes in between may have gone to the data that it replaces.
   */
  private merged(signal: Signal): Signal[] {
    const slot = this.slotOf(signal);
    const { signals } = slot;
    if (signals.length === 1 || slot === this.slots.get((signal.edit as Edit).node)?.get(undefined))
      return [signal];
    const first = signals[0]?.[0] as Signal;
    const last = signals.at(-1)?.[0] as Signal;
    slot.staysFirst ??= signals.every(
      ([write, ...others]) => !write?.route && others.length === 0 && !isObject(write?.value),
    );
    if (slot.staysFirst ? signal !== first : signal.edit !== last.edit) return [];
    const survivor = slot.staysFirst ? last : signal;
    survivor.previous = first.previous;
    return [survivor];
  }
}

const FEW = 8;

/** Whether netting is sure to change nothing: a few writes of primitives, each to its own property. */
export function areDistinctAndSimple(latest: Edit | undefined, start: number): boolean {
  if (latest === undefined) return true;
  if (latest.position - start > FEW) return false;
  for (
    let edit: Edit | undefined = latest;
    edit !== undefined && edit.position > start;
    edit = edit.earlier
  ) {
    if (isObject(edit.previous) && isObject(edit.value)) return false;
    for (let other = edit.earlier; other !== undefined && other.position > start; other = other.earlier) {
      if (other.node === edit.node && other.key === edit.key) return false;
    }
  }
  return true;
}
