import type { Immutable } from 'immer';
import { itemAt, shallowCopy } from '../values/contents';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { show } from '../values/show';
import { WeakLinks } from '../values/weak-links';
import { nodeOf, type Registry, stateOf } from '../watch/node';
import {
  frozen,
  hasPrivateState,
  haveSameItems,
  isCopyable,
  objectsIn,
  replaceItems,
  standaloneCopy,
} from './copies';
import { type Recursion, run } from './recursion';

/** The last frozen copy of one original. */
class Entry {
  readonly ref: WeakRef<Entry> = new WeakRef(this);
  /** The entries whose copies hold this one, and under which key. */
  readonly holders = new WeakLinks<Entry, unknown>();
  copy: object | undefined = undefined;
  /** What has changed since: the original itself, or only the data under some of its keys. */
  changes: 'all' | Set<unknown> | undefined = 'all';
  holdsRepeats = false;
  /** The copy being made, for a cycle to point back to, and whether one did. */
  underway: object | undefined = undefined;
  isInCycle = false;
  checkedIn = 0;

  constructor(readonly raw: object) {}
}

/** Frozen deep copies. A write outdates only the copies on its path, and the rest are shared. */
export class Snapshots {
  private entries = new WeakMap<object, Entry>();
  private round = 0;

  constructor(private readonly watcher: Registry) {}

  take<T extends object>(object: T): Immutable<T> {
    const raw = unwrap(object);
    if (!isCopyable(raw))
      throw new UsageError(`snapshot() takes a watched object or plain data, not ${show(raw)}.`);
    this.watcher.onEdit ??= (edited) => this.outdate(edited);
    this.round++;
    try {
      return run(this.copyOf(this.entryFor(raw), this.watcher.find(raw) !== undefined)) as Immutable<T>;
    } catch (error) {
      // Half-made copies must not be shared with later snapshots.
      this.entries = new WeakMap();
      throw error;
    }
  }

  private entryFor(raw: object): Entry {
    const entry = this.entries.get(raw) ?? new Entry(raw);
    this.entries.set(raw, entry);
    return entry;
  }

  private outdate(raw: object): void {
    const edited = this.entries.get(raw);
    if (edited === undefined) return;
    edited.changes = 'all';
    this.outdateHolders(edited);
  }

  private outdateHolders(changed: Entry): void {
    const pending = [changed];
    for (const { holders } of pending) {
      for (const [ref, key] of holders) {
        const holder = ref.deref();
        if (holder === undefined || holder.underway !== undefined) continue;
        if (holder.changes === undefined) pending.push(holder);
        if (holder.holdsRepeats || holder.raw instanceof Set || hasPrivateState(holder.raw))
          holder.changes = 'all';
        else if (holder.changes !== 'all') holder.changes = (holder.changes ?? new Set()).add(key);
      }
      // Each holder signs on again when it is next copied.
      holders.clear();
    }
  }

  /** Writes to data that is not watched go unheard, so that is compared with its last copy each time. */
  private *copyOf(entry: Entry, isHeard: boolean): Recursion<object> {
    if (entry.underway !== undefined) {
      entry.isInCycle = true;
      return entry.underway;
    }
    const { raw, copy: last } = entry;
    const changes = isHeard || entry.checkedIn === this.round ? entry.changes : 'all';
    if (changes === undefined) return last as object;

    const node = this.watcher.find(raw);
    const copy = changes === 'all' ? standaloneCopy(raw, node && stateOf(node)) : shallowCopy(last as object);
    const items = changes === 'all' ? objectsIn(copy) : [...changes].map((key) => [key, itemAt(raw, key)]);
    const replacements = new Map<unknown, object>();
    const children = new Set<Entry>();
    entry.underway = copy;
    for (const [key, item] of items) {
      const inner = unwrap(item);
      if (!this.isCopied(inner, item)) continue;
      const child = this.entryFor(inner);
      const isBehindGetter =
        node !== undefined && !node.ties.isData && !Object.hasOwn(raw, key as PropertyKey);
      replacements.set(key, yield this.copyOf(child, isHeard && !isBehindGetter));
      child.holders.set(entry.ref, key);
      children.add(child);
    }
    replaceItems(copy, replacements);

    if (changes === 'all') entry.holdsRepeats = children.size < replacements.size;
    if (last === undefined || entry.isInCycle || !haveSameItems(copy, last)) {
      entry.copy = frozen(copy);
      if (entry.changes === undefined) this.outdateHolders(entry);
    }
    Object.assign(entry, {
      changes: undefined,
      underway: undefined,
      isInCycle: false,
      checkedIn: this.round,
    });
    return entry.copy as object;
  }

  /** An unwatched instance with private state is kept as it is, as its methods would fail on a copy. */
  private isCopied(raw: unknown, item: unknown): raw is object {
    if (!isCopyable(raw)) return false;
    return !hasPrivateState(raw) || (nodeOf(item) ?? this.watcher.find(raw)) !== undefined;
  }
}
