import type { AnyChange, Attribute, Occurrence, Splice } from '../filters/change';
import { surplus } from './edits/array-edit';
import { type Edit, type Node, stateOf } from './node';
import type { Route } from './routes';

/** The writes that were made together: in one pass, one transaction or one assignment. */
export interface Batch {
  completes(signal: Signal, attributes: readonly Attribute[], holds: (state: object) => boolean): boolean;
}

/** A change on its way through the engine, from the proxy to the commit. */
export class Signal implements Occurrence {
  edit: Edit | undefined = undefined;
  /** Set for a change beneath an attribute. */
  route: Route | undefined = undefined;
  added: readonly unknown[] | undefined = undefined;
  removed: readonly unknown[] | undefined = undefined;
  batch: Batch | undefined = undefined;
  /** The change whose pass made this one, the rule that did, and how many generations lie above. */
  cause: Signal | undefined = undefined;
  writer: { readonly name: string } | undefined = undefined;
  depth = 0;
  next: Signal | undefined = undefined;
  private change: AnyChange | undefined = undefined;

  constructor(
    readonly object: object,
    readonly state: object,
    readonly attribute: Attribute | undefined,
    readonly path: readonly unknown[],
    public previous: unknown,
    public value: unknown,
  ) {}

  get splice(): Splice | undefined {
    return this.edit?.splice;
  }

  toChange(): AnyChange {
    const { object, attribute, path, previous, value, added, removed } = this;
    this.change ??= { object, attribute, path, previous, value, ...(added && { added, removed }) };
    return this.change;
  }

  completes(attributes: readonly Attribute[], holds: (state: object) => boolean): boolean {
    return this.batch?.completes(this, attributes, holds) ?? false;
  }
}

/** An edit as a change of one watched object. */
export function signalOf(edit: Edit, owner: Node, path: readonly unknown[], route?: Route): Signal {
  const { watcher } = owner.ties;
  const signal = new Signal(
    owner.proxy,
    stateOf(owner),
    path[0] as Attribute,
    path,
    watcher.view(edit.previous),
    watcher.view(edit.value),
  );
  signal.edit = edit;
  signal.route = route;
  const { splice } = edit;
  if (splice !== undefined) {
    const view = (item: unknown): unknown => {
      if (!(edit.node.raw instanceof Map)) return watcher.view(item);
      const [key, value] = item as [unknown, unknown];
      return [watcher.find(key)?.proxy ?? key, watcher.view(value)];
    };
    signal.added = surplus(splice.added, splice.removed).map(view);
    signal.removed = surplus(splice.removed, splice.added).map(view);
  }
  return signal;
}

export function pathOf(route: Route): unknown[] {
  const path: unknown[] = [];
  for (let step: Route | undefined = route; step !== undefined; step = step.below) {
    if (step.below !== undefined || step.key !== undefined)
      path.push(step.node.ties.watcher.find(step.key)?.proxy ?? step.key);
  }
  return path;
}
