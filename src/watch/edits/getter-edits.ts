import { type Atoms, HIDDEN } from '../../graph/atom';
import { equal } from '../../values/equal';
import type { Fields } from '../../values/kinds';
import { dataDescriptor } from '../../values/properties';
import { Accessors } from '../calls/accessors';
import type { Edit, Node } from '../node';
import { PropertyEdit } from './property-edit';

/** A change of private state, as a public getter shows it. Only a setter can take it back. */
export class PrivateEdit extends PropertyEdit {
  override applyTo(target: object): void {
    if (target !== this.node.raw) {
      Reflect.defineProperty(target, this.key, dataDescriptor(this.value));
      return;
    }
    // What the setter does to attributes has edits of its own.
    Accessors.bypass(target, () => this.callSetter(target));
  }

  private callSetter(target: object): void {
    const state = this.node.state as Fields;
    try {
      if (!equal(state[this.key], this.value)) Reflect.set(target, this.key, this.value, state);
      this.quiet ||= !equal(state[this.key], this.value);
    } catch {
      // A setter may refuse its own old value. The rest of the rollback must still happen.
      this.quiet = true;
    }
  }

  override track(): void {
    this.node.noteWrite?.(this.key, this.value, false);
  }

  override touch(atoms: Atoms): void {
    atoms.touch(HIDDEN, this);
  }

  override inverse(): Edit {
    return new PrivateEdit(this.node, this.key, this.value, this.previous);
  }

  override rebased(): Edit {
    return this;
  }
}

/** What a named getter gave, and a copy of that which later writes leave alone. */
export interface GetterResult {
  readonly value: unknown;
  readonly snapshot: unknown;
}

/** One difference between two results. `beyond` leads from the getter to it. */
export interface Difference {
  readonly beyond: readonly unknown[];
  readonly previous: unknown;
  readonly value: unknown;
  /** What `previous` looked like then. */
  readonly snapshot: unknown;
}

export interface Observer {
  readonly name: string;
  readonly node: Node;
  readonly key: PropertyKey;
  last: GetterResult;
  catchUp(): void;
}

/** A change of what a named getter gives. It writes nothing but the observer's memory. */
export class GetterEdit extends PropertyEdit {
  readonly beyond: readonly unknown[];
  readonly snapshot: unknown;

  constructor(
    private readonly observer: Observer,
    readonly before: GetterResult,
    private readonly after: GetterResult,
    { beyond, previous, value, snapshot }: Difference,
  ) {
    super(observer.node, observer.key, previous, value);
    this.beyond = beyond;
    this.snapshot = snapshot;
    this.derivedBy = observer;
  }

  /** Only an undoing is applied. More of the value may have been named since the earlier result. */
  override applyTo(target: object): void {
    if (target === this.node.raw) this.observer.catchUp();
  }

  override track(): void {
    this.observer.last = this.after;
  }

  /** Whatever read the getter has read what the getter read. */
  override touch(): void {}

  override inverse(): Edit {
    const { observer, before, after, beyond, previous, value } = this;
    return new GetterEdit(observer, after, before, {
      beyond,
      previous: value,
      value: previous,
      snapshot: value,
    });
  }

  override rebased(): Edit {
    return this;
  }
}
