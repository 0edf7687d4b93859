import { itemAt } from '../../values/contents';
import { noteKeyAdded, noteKeyRemoved, rankOf } from '../key-order';
import { link, unlink } from '../links';
import type { Edit, Node } from '../node';
import { MethodEdit } from './method-edit';

export type Keyed = Map<unknown, unknown> | Set<unknown>;
/** An entry of a Map, or a member of a Set as both key and value, with its place among the others. */
export type Entry = readonly [key: unknown, value: unknown, rank?: number];

/** Entries taken out of and put into a Map or a Set. A key on both sides keeps its place. */
export class EntriesEdit extends MethodEdit<Keyed> {
  private readonly replacedKeys: ReadonlySet<unknown>;

  constructor(
    node: Node<Keyed>,
    private readonly removed: readonly Entry[],
    private readonly added: readonly Entry[],
  ) {
    const itemOf = ([key, value]: Entry): unknown => (node.raw instanceof Map ? [key, value] : key);
    super(node, { index: 0, removed: removed.map(itemOf), added: added.map(itemOf) });
    const addedKeys = new Set(added.map(([key]) => key));
    this.replacedKeys = new Set(removed.map(([key]) => key).filter((key) => addedKeys.has(key)));
  }

  /** The edit that deletes some keys and sets some entries, given what is there now. */
  static toward(node: Node<Keyed>, deleted: readonly unknown[], set: readonly Entry[]): EntriesEdit {
    const { raw } = node;
    const leaving = deleted
      .filter((key) => raw.has(key))
      .map((key): Entry => [key, itemAt(raw, key), rankOf(node, key)]);
    const changing = set.filter(
      ([key, value]) => !raw.has(key) || !(raw instanceof Set || Object.is(raw.get(key), value)),
    );
    const replaced = changing.filter(([key]) => raw.has(key)).map(([key]): Entry => [key, itemAt(raw, key)]);
    return new EntriesEdit(node, leaving.concat(replaced), changing);
  }

  override get disturbsOrder(): boolean {
    return this.added.some(([, , rank]) => rank !== undefined);
  }

  private get deletedKeys(): unknown[] {
    return this.removed.map(([key]) => key).filter((key) => !this.replacedKeys.has(key));
  }

  applyTo(target: Keyed): void {
    for (const key of this.deletedKeys) target.delete(key);
    for (const [key, value] of this.added) {
      if (target instanceof Map) target.set(key, value);
      else target.add(key);
    }
  }

  track(): void {
    const { node, replacedKeys } = this;
    const { watcher } = node.ties;
    for (const [key, value] of this.removed) {
      const child = watcher.find(value);
      if (child !== undefined) unlink(child, node, key);
      if (!replacedKeys.has(key)) noteKeyRemoved(node, key);
    }
    for (const [key, value, rank] of this.added) {
      const child = watcher.find(value);
      if (child !== undefined) link(child, node, key);
      if (!replacedKeys.has(key)) noteKeyAdded(node, key, rank);
    }
  }

  inverse(): Edit {
    return new EntriesEdit(this.node, this.added, this.removed);
  }

  rebased(): Edit {
    return EntriesEdit.toward(this.node, this.deletedKeys, this.added);
  }
}
