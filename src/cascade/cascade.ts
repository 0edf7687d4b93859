import type { RuleNode } from '../rules/rule';
import { type Batch, type BatchSource, type ChangeEvent, eventsFrom } from '../watch/change-event';
import type { Edit, WriteSink } from '../watch/node';
import { WriteBatch } from './batch';
import { areDistinctAndSimple, Coalescer } from './coalesce';
import { Journal } from './journal';
import { editsAfter } from './past';
import type { Requirement } from './requirement';
import { hasMoved, rerouted } from './reroute';

/** What sets a cascade apart from the usual one. */
export interface CascadeOptions {
  /** Set for an undo, which streams hear of and handlers do not. */
  readonly skipsRules?: boolean;
  /** Set for a what-if in the middle of another cascade, whose pending work it has to leave alone. */
  readonly isNested?: boolean;
  /** Set if another cascade will follow at once should this one fail, so that computed values catch up in that one. */
  readonly isRetried?: boolean;
  /** The requirements that may end up broken without refusing the cascade. */
  readonly excuses?: (requirement: Requirement, wasBroken: boolean) => boolean;
}

const USUAL: CascadeOptions = {};

/** The record of an outside write, `apply` or transaction, and all that follows from it: a journal and a queue. */
export class Cascade extends Journal implements BatchSource {
  fate: 'committed' | 'undone' | undefined = undefined;
  options = USUAL;
  /** The queue, linked through the events. Those that have had their pass stay in it until the commit. */
  first: ChangeEvent | undefined = undefined;
  last: ChangeEvent | undefined = undefined;
  /** The change whose pass is running, and the rule that ran last in it. */
  cause: ChangeEvent | undefined = undefined;
  writer: RuleNode | undefined = undefined;
  /** The changes and firings that count against `limits.changes`. */
  changeCount = 0;
  /** The requirements that the cascade has touched and that are or were broken, and whether each was before. */
  checked: Map<Requirement, boolean> | undefined = undefined;
  /** The position at which the open batch of writes began. */
  batchStart = 0;
  private beforeBatch: ChangeEvent | undefined = undefined;
  private offered: ChangeEvent | undefined = undefined;

  /** The requirements that refuse the cascade. */
  get broken(): Requirement[] {
    return [...(this.checked ?? [])].flatMap(([requirement, wasBroken]) =>
      requirement.isBroken && !this.options.excuses?.(requirement, wasBroken) ? requirement : [],
    );
  }

  /** Whether it has written to a watched object, or to anything beneath that. */
  concerns(object: object | undefined): boolean {
    return (
      eventsFrom(this.first).some((event) => event.object === object) ||
      editsAfter(this.latest, 0).some(({ node }) => node.proxy === object)
    );
  }

  /** Whether another cascade has assigned to an attribute, or changed a collection, that this one has too. */
  overlaps(other: Cascade): boolean {
    return other.atSamePlaces(editsAfter(this.latest, 0)).length > 0;
  }

  /** Hears of some edits that could not be taken back, as their values had been written over. */
  noteOverwritten(edits: readonly Edit[]): void {
    this.overwritten = [...(this.overwritten ?? []), ...this.atSamePlaces(edits)];
  }

  enqueue(event: ChangeEvent): void {
    event.source = this;
    if (this.last === undefined) this.first = event;
    else this.last.next = event;
    this.last = event;
  }

  /** The next change that has yet to have its pass. */
  dequeue(): ChangeEvent | undefined {
    const event = this.offered === undefined ? this.first : this.offered.next;
    if (event !== undefined) this.offered = event;
    return event;
  }

  truncateAfter(last: ChangeEvent | undefined): void {
    if (last === undefined) this.first = undefined;
    else last.next = undefined;
    this.last = last;
  }

  /** Notes which change and which rule have led to an event. */
  noteOrigin(event: ChangeEvent, cause: ChangeEvent): void {
    const writer = event.edit?.derivedBy ?? this.writer;
    event.origin = { cause, writer, depth: (cause.origin?.depth ?? 0) + 1 };
  }

  /** Ends the open batch, and gives the first of its events. With `coalesces`, writes that cancel out go. */
  closeBatch(kernel: WriteSink, coalesces: boolean, since?: number): ChangeEvent | undefined {
    const first = this.firstOfBatch;
    const isLoneWrite = first === this.last && this.position === this.batchStart + 1;
    const survivor = first && (coalesces || !isLoneWrite) ? this.regroup(kernel, coalesces, since) : first;
    this.beforeBatch = this.last;
    this.batchStart = this.position;
    return survivor;
  }

  batchOf(event: ChangeEvent): Batch {
    const { position } = event.edit as Edit;
    return new WriteBatch(this, position - 1, position, event, event);
  }

  private atSamePlaces(edits: readonly Edit[]): Edit[] {
    const ours = editsAfter(this.latest, 0).filter(({ derivedBy }) => derivedBy === undefined);
    return edits.filter(({ node, key }) => ours.some((edit) => edit.node === node && edit.key === key));
  }

  private get firstOfBatch(): ChangeEvent | undefined {
    return this.beforeBatch === undefined ? this.first : this.beforeBatch.next;
  }

  private regroup(kernel: WriteSink, coalesces: boolean, since: number | undefined): ChangeEvent | undefined {
    const { batchStart, latest, position } = this;
    if (coalesces && !areDistinctAndSimple(latest, batchStart)) {
      const edits = editsAfter(latest, batchStart).reverse();
      const coalescer = new Coalescer(edits, (data) => this.past().at(data, batchStart), kernel, since);
      this.replaceBatch(coalescer.coalesce(eventsFrom(this.firstOfBatch)));
    }
    let moved = position > batchStart + 1 ? this.firstOfBatch : undefined;
    while (moved !== undefined && !hasMoved(moved)) moved = moved.next;
    if (moved !== undefined) this.replaceBatch(rerouted(eventsFrom(this.firstOfBatch)));
    const first = this.firstOfBatch;
    // The batch of a lone write is made only if a filter asks.
    if (first === undefined || (first === this.last && position === batchStart + 1)) return first;
    const batch = new WriteBatch(this, batchStart, position, first, this.last as ChangeEvent);
    for (let event: ChangeEvent | undefined = first; event !== undefined; event = event.next)
      event.source = batch;
    return first;
  }

  private replaceBatch(events: readonly ChangeEvent[]): void {
    this.truncateAfter(this.beforeBatch);
    for (const event of events) {
      event.next = undefined;
      this.enqueue(event);
    }
  }
}
