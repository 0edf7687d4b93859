import { type Atoms, ITEMS, KEYS } from '../../graph/atom';
import { isObject } from '../../values/kinds';
import { dataDescriptor, defineOwn, ownProperty } from '../../values/properties';
import { noteKeyAdded, noteKeyRemoved, rankOf } from '../key-order';
import { linkAdded, unlink } from '../links';
import type { Edit, JournalEntry, Node } from '../node';

/** How a property was and is defined, for an edit that does more than replace a value. */
export interface Redefinition {
  readonly before: PropertyDescriptor | undefined;
  readonly after: PropertyDescriptor | undefined;
  /** The place of a deleted key among the others. */
  readonly rank?: number;
  /** The length of an array before and after a write past its end. */
  readonly lengths?: readonly [before: number, after: number];
}

/** A write to, a definition of, or a deletion of one own property. */
export class PropertyEdit implements Edit {
  quiet = false;
  derivedBy: Edit['derivedBy'] = undefined;
  earlier: JournalEntry | undefined = undefined;
  position = 0;

  constructor(
    readonly node: Node,
    readonly key: PropertyKey,
    readonly previous: unknown,
    readonly value: unknown,
    readonly redefinition?: Redefinition,
  ) {}

  /** The edit that takes a property from how it is now to `after`. Call it before the write. */
  static toward(
    node: Node,
    key: PropertyKey,
    after: PropertyDescriptor | undefined,
    rank?: number,
  ): PropertyEdit {
    const { raw } = node;
    const before = ownProperty(raw, key);
    const isArray = Array.isArray(raw);
    const grows = isArray && typeof key === 'number' && after !== undefined && key >= raw.length;
    return new PropertyEdit(node, key, before?.value, after?.value, {
      before,
      after,
      rank: before !== undefined && after === undefined && !isArray ? rankOf(node, key) : rank,
      lengths: grows ? [raw.length, key + 1] : undefined,
    });
  }

  get splice(): undefined {
    return undefined;
  }

  get disturbsOrder(): boolean {
    return this.redefinition?.rank !== undefined && this.redefinition.before === undefined;
  }

  get resizes(): boolean {
    return this.redefinition?.lengths !== undefined;
  }

  applyTo(target: object): void {
    const { key, redefinition } = this;
    if (redefinition === undefined) defineOwn(target, key, { value: this.value });
    else if (redefinition.after === undefined) Reflect.deleteProperty(target, key);
    else defineOwn(target, key, redefinition.after);
    const lengths = redefinition?.lengths;
    if (lengths !== undefined && (target as unknown[]).length === lengths[0])
      Reflect.set(target, 'length', lengths[1]);
  }

  track(): void {
    const { node, key, value, redefinition } = this;
    if (isObject(this.previous) || isObject(value)) this.relink();
    if (redefinition !== undefined) this.trackKey(redefinition);
    else node.noteWrite?.(key, value, false);
  }

  private trackKey(redefinition: Redefinition): void {
    const { node, key, value } = this;
    node.noteWrite?.(key, value, redefinition.after === undefined);
    if (redefinition.after === undefined) noteKeyRemoved(node, key);
    else if (redefinition.before === undefined) noteKeyAdded(node, key, redefinition.rank);
  }

  touch(atoms: Atoms): void {
    atoms.touch(this.key, this);
    atoms.touch(ITEMS, this);
    if (this.redefinition === undefined) return;
    const atom = atoms.get(this.key);
    if (atom !== undefined) atom.isData = false;
    atoms.touch(KEYS, this);
    if (this.resizes) atoms.touch('length', this);
  }

  inverse(): Edit {
    const { node, key, previous, value, redefinition } = this;
    if (redefinition === undefined) return new PropertyEdit(node, key, value, previous);
    const { before, after, rank, lengths } = redefinition;
    return new PropertyEdit(node, key, value, previous, {
      before: after,
      after: before,
      rank,
      lengths: lengths && [lengths[1], lengths[0]],
    });
  }

  rebased(): Edit {
    const { node, key, value, redefinition } = this;
    const now = ownProperty(node.raw, key);
    if (redefinition === undefined && now !== undefined) return new PropertyEdit(node, key, now.value, value);
    if (redefinition?.lengths !== undefined) return this;
    return PropertyEdit.toward(
      node,
      key,
      redefinition ? redefinition.after : dataDescriptor(value),
      redefinition?.rank,
    );
  }

  private relink(): void {
    const { node, key } = this;
    const left = node.config.watcher.find(this.previous);
    const entered = node.config.watcher.find(this.value);
    if (left !== undefined) unlink(left, node, key);
    if (entered !== undefined) linkAdded(entered, node, key);
  }
}
