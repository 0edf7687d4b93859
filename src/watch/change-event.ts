import type { AnyChange, Attribute, Moment, Occurrence, Splice } from '../filters/change';
import { isMap, isObject } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import { surplus } from './edits/array-edit';
import type { Entry } from './edits/entries-edit';
import { type Edit, type Node, watchedFormOf } from './node';
import type { Route } from './routes';

/** The writes that were made together: in one pass, one transaction or one assignment. */
export interface Batch {
  completes(
    event: ChangeEvent,
    filter: object,
    attributes: readonly Attribute[],
    holds: (state: object) => boolean,
  ): boolean;
  /** Whether only getters tell of a change of the event's object. */
  isAlone(event: ChangeEvent): boolean;
  earlier(event: ChangeEvent, value: object, moment: Moment): unknown;
  /** What an array held at an index right after the event's edit. */
  itemAfter(event: ChangeEvent, index: number): unknown;
}

/** A batch, or a cascade that makes one for a lone write when a filter asks. */
export interface BatchSource {
  batchOf(event: ChangeEvent): Batch;
}

/** Where a change that a rule made comes from. */
export interface Origin {
  /** The change whose pass made it. */
  readonly cause: ChangeEvent;
  readonly writer: { readonly name: string } | undefined;
  /** How many generations lie above. */
  readonly depth: number;
}

/** What a method of a collection has put in and taken out, on balance. */
type Balance = readonly [added: readonly unknown[], removed: readonly unknown[]];

/** A change on its way through the engine. */
export class ChangeEvent implements Occurrence {
  readonly attribute: Attribute | undefined;
  edit: Edit | undefined = undefined;
  /** The node of `object`, for the event of an edit. */
  owner: Node | undefined = undefined;
  /** Set for a change beneath an attribute. */
  route: Route | undefined = undefined;
  origin: Origin | undefined = undefined;
  source: BatchSource | undefined = undefined;
  /** The event that told of the same edit before its data moved. */
  declare formerly?: ChangeEvent;
  next: ChangeEvent | undefined = undefined;
  /** Worked out when first asked for. */
  declare private balance?: Balance;

  constructor(
    readonly object: object,
    readonly state: object,
    readonly prototype: object | null,
    readonly path: readonly unknown[],
    public previous: unknown,
    public value: unknown,
    readonly values: ValueClasses,
  ) {
    this.attribute = path.length === 0 ? undefined : (path[0] as Attribute);
  }

  get added(): readonly unknown[] | undefined {
    return this.splice && this.balanceOf(this.splice)[0];
  }

  get removed(): readonly unknown[] | undefined {
    return this.splice && this.balanceOf(this.splice)[1];
  }

  get isOfGetter(): boolean {
    return this.edit?.beyond !== undefined;
  }

  /** Whether its object has been unwatched since. */
  get isOfUnwatched(): boolean {
    return this.owner !== undefined && !this.owner.config.isRoot;
  }

  get splice(): Splice | undefined {
    return this.edit?.splice;
  }

  get resizes(): boolean {
    return this.edit?.resizes ?? this.previous === undefined;
  }

  get batch(): Batch | undefined {
    return this.source?.batchOf(this);
  }

  get isAlone(): boolean {
    return this.batch?.isAlone(this) ?? true;
  }

  earlier(value: unknown, moment: Moment): unknown {
    return this.source !== undefined && isObject(value) ? this.batch?.earlier(this, value, moment) : value;
  }

  itemAfter(index: number): unknown {
    return this.batch?.itemAfter(this, index);
  }

  toChange(): AnyChange {
    const { object, attribute, path, previous, value, added, removed } = this;
    return added === undefined
      ? { object, attribute, path, previous, value }
      : { object, attribute, path, previous, value, added, removed };
  }

  completes(filter: object, attributes: readonly Attribute[], holds: (state: object) => boolean): boolean {
    return this.batch?.completes(this, filter, attributes, holds) ?? false;
  }

  private balanceOf({ added, removed }: Splice): Balance {
    const { node } = this.edit as Edit;
    this.balance ??= [viewsOf(node, surplus(added, removed)), viewsOf(node, surplus(removed, added))];
    return this.balance;
  }
}

/** An edit as a change of one watched object. Only an edit beneath its own attributes needs a route. */
export function eventOf(edit: Edit, owner: Node, route?: Route): ChangeEvent {
  const { previous, value } = edit;
  const { proxy, state, config } = owner;
  const path = route === undefined ? [edit.key] : pathOf(route);
  const event = new ChangeEvent(proxy, state, config.prototype, path, previous, value, config.values);
  event.edit = edit;
  event.owner = owner;
  if (route !== undefined && route.below !== undefined) event.route = route;
  if (edit.beyond !== undefined) path.push(...edit.beyond);
  else if (typeof previous === 'object' || typeof value === 'object') showAsWatched(event, edit.node);
  return event;
}

function showAsWatched(event: ChangeEvent, edited: Node): void {
  event.previous = viewIn(edited, event.previous);
  event.value = viewIn(edited, event.value);
}

function viewIn(edited: Node, value: unknown): unknown {
  return value === edited.raw ? edited.proxy : edited.config.watcher.view(value);
}

function viewsOf(edited: Node, items: unknown[]): unknown[] {
  const { watcher } = edited.config;
  if (!items.some(isObject)) return items;
  if (!isMap(edited.raw)) return items.map((item) => watcher.view(item));
  return (items as Entry[]).map(([key, value]) => [watchedFormOf(edited, key), watcher.view(value)]);
}

export function pathOf(route: Route): unknown[] {
  const { key, below } = route;
  // Most are two keys long, and a literal is made several times as fast as an array of unknown length.
  if (typeof key === 'string' && below !== undefined && below.below === undefined && !isObject(below.key))
    return below.key === undefined ? [key] : [key, below.key];
  let length = 0;
  // A method edit has no key, so its path ends at the collection.
  for (let step: Route | undefined = route; step !== undefined; step = step.below) {
    if (step.below !== undefined || step.key !== undefined) length++;
  }
  const path = new Array<unknown>(length);
  for (let i = 0, step = route; i < length; i++, step = step.below as Route) {
    path[i] = isObject(step.key) ? watchedFormOf(step.node, step.key) : step.key;
  }
  return path;
}

/** The events of a queue from one to another, or else to its end. */
export function eventsFrom(first: ChangeEvent | undefined, last?: ChangeEvent): ChangeEvent[] {
  const events: ChangeEvent[] = [];
  for (let event = first; event !== undefined; event = event === last ? undefined : event.next)
    events.push(event);
  return events;
}
