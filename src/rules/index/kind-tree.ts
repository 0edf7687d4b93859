import type { ValueClasses } from '../../values/value-classes';
import type { Indexed } from './indexed';
import type { KindKey } from './keys';
import { ValueIndex } from './value-index';

/**
 * A node of the discrimination tree over the kind of a change: its class and its attribute. A rule is stored at the
 * node that its kind keys lead to.
 */
export class KindNode<T extends Indexed> {
  children: Map<KindKey['by'], Map<unknown, KindNode<T>>> | undefined = undefined;
  /** The rules here that constrain no value. The others are in `valueIndex`. */
  unindexed: Set<T> | undefined = undefined;
  valueIndex: ValueIndex<T> | undefined = undefined;

  /** Stores a rule at the end of a path of keys. `values` is given for a rule that belongs in the value index. */
  add(rule: T, [key, ...rest]: readonly KindKey[], values: ValueClasses | undefined): void {
    if (key !== undefined) {
      this.children ??= new Map();
      const byValue = this.children.get(key.by) ?? new Map<unknown, KindNode<T>>();
      const child = byValue.get(key.value) ?? new KindNode<T>();
      this.children.set(key.by, byValue.set(key.value, child));
      child.add(rule, rest, values);
    } else if (values === undefined) this.unindexed = (this.unindexed ?? new Set<T>()).add(rule);
    else {
      this.valueIndex ??= new ValueIndex(values);
      this.valueIndex.add(rule);
    }
  }

  remove(rule: T, [key, ...rest]: readonly KindKey[]): void {
    if (key === undefined) {
      if (this.unindexed?.delete(rule) && this.unindexed.size === 0) this.unindexed = undefined;
      this.valueIndex?.remove(rule);
      if (this.valueIndex?.members.size === 0) this.valueIndex = undefined;
      return;
    }
    const byValue = this.children?.get(key.by);
    const child = byValue?.get(key.value);
    child?.remove(rule, rest);
    if (child?.isEmpty()) byValue?.delete(key.value);
    if (byValue?.size === 0) this.children?.delete(key.by);
  }

  private isEmpty(): boolean {
    return this.unindexed === undefined && this.valueIndex === undefined && !this.children?.size;
  }
}
