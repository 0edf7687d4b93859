import { type Atoms, ITEMS, KEYS } from '../../graph/atom';
import { deleteEntry, entriesOf, hasEntry, itemAt, putEntry, refill } from '../../values/contents';
import { isMap, isSet, type Keyed } from '../../values/kinds';
import { noteKeyAdded, noteKeyRemoved, rankOf } from '../key-order';
import { link, unlink } from '../links';
import type { Edit, Node } from '../node';
import { MethodEdit } from './method-edit';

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
    const itemOf = ([key, value]: Entry): unknown => (isMap(node.raw) ? [key, value] : key);
    super(node, { index: 0, removed: removed.map(itemOf), added: added.map(itemOf) });
    const addedKeys = new Set(added.map(([key]) => key));
    this.replacedKeys = new Set(removed.map(([key]) => key).filter((key) => addedKeys.has(key)));
  }

  /** The edit that deletes some keys and sets some entries, given what is there now. */
  static toward(node: Node<Keyed>, deleted: readonly unknown[], set: readonly Entry[]): EntriesEdit {
    const { raw } = node;
    const leaving = deleted
      .filter((key) => hasEntry(raw, key))
      .map((key): Entry => [key, itemAt(raw, key), rankOf(node, key)]);
    const changing = set.filter(
      ([key, value]) => !hasEntry(raw, key) || !(isSet(raw) || Object.is(itemAt(raw, key), value)),
    );
    const replaced = changing
      .filter(([key]) => hasEntry(raw, key))
      .map(([key]): Entry => [key, itemAt(raw, key)]);
    return new EntriesEdit(node, leaving.concat(replaced), changing);
  }

  /** Takes a collection back to `before`, and gives the edits that lead to what it held. */
  static *backTo(node: Node<Keyed>, before: readonly Entry[]): Iterable<EntriesEdit> {
    const after = [...entriesOf(node.raw)];
    refill(
      node.raw,
      before.map(([key, item]) => [key, item]),
    );
    // The keys that are not in their old order have been deleted and added again.
    let kept = 0;
    const gone = before.map(([key]) => key).filter((key) => !(Object.is(key, after[kept]?.[0]) && ++kept));
    const staying = new Set(after.map(([key]) => key));
    if (gone.some((key) => staying.has(key))) yield EntriesEdit.toward(node, gone, []);
    yield EntriesEdit.toward(node, gone, after);
  }

  get isIdle(): boolean {
    return this.removed.length + this.added.length === 0;
  }

  override get disturbsOrder(): boolean {
    return this.added.some(([, , rank]) => rank !== undefined);
  }

  private get deletedKeys(): unknown[] {
    return this.removed.map(([key]) => key).filter((key) => !this.replacedKeys.has(key));
  }

  applyTo(target: Keyed): void {
    for (const key of this.deletedKeys) deleteEntry(target, key);
    for (const [key, value] of this.added) putEntry(target, key, value);
  }

  track(): void {
    const { node, replacedKeys } = this;
    const { watcher } = node.config;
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
    node.noteEntries?.(this.removed.concat(this.added).map(([key]) => key));
  }

  touch(atoms: Atoms): void {
    const { removed, added, replacedKeys } = this;
    for (const [key] of removed.concat(added)) atoms.touch(key, this);
    atoms.touch(ITEMS, this);
    if (removed.length + added.length > 2 * replacedKeys.size) atoms.touch(KEYS, this);
  }

  inverse(): Edit {
    return new EntriesEdit(this.node, this.added, this.removed);
  }

  rebased(): Edit {
    return EntriesEdit.toward(this.node, this.deletedKeys, this.added);
  }
}
