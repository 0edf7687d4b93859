import type { Plugin, PluginHost } from '../plugin';
import { hasPrivateState } from '../values/classes';
import { itemAt, readAll, shallowCopy, standaloneCopy } from '../values/contents';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { isObject, isSet, kindOf } from '../values/kinds';
import { hasOwn } from '../values/properties';
import { show } from '../values/show';
import { Weak, WeakLinks } from '../values/weak';
import { type Node, nodeOf } from '../watch/node';
import type { Watcher } from '../watch/watcher';
import {
  frozen,
  haveSameItems,
  isCopyable,
  isFrozenConstant,
  objectsIn,
  replaceItems,
  standsForItself,
} from './copies';
import type { Frozen } from './frozen-types';
import { type Recursion, run } from './recursion';

/** The last frozen copy of one original. */
class Entry {
  readonly ref: Weak<Entry> = new Weak(this);
  /** The entries whose copies hold this one, and under which key. */
  readonly holders = new WeakLinks<Entry, unknown>();
  copy: object | undefined = undefined;
  /** What has changed since: the original itself, and the data under some of its keys. */
  isRewritten = true;
  changedKeys: Set<unknown> | undefined = undefined;
  /** For an array, the items that `copy` was made of. Those still in their place need no second look. */
  items: readonly unknown[] | undefined = undefined;
  holdsRepeats = false;
  /** The copy being made, for a cycle to point back to, and whether one did. */
  underway: object | undefined = undefined;
  isInCycle = false;
  checkedIn = 0;
  /** The epoch in which it was last copied as watched data. */
  heardIn = -1;
  /** For an instance that nobody watches, and the data beneath it: what it held when it was copied. */
  seen: object | undefined = undefined;
  /** The items that are such entries, or may lead to some. */
  doubted: Map<unknown, Entry> | undefined = undefined;

  constructor(readonly raw: object) {}

  doubt(key: unknown, item: Entry): void {
    this.doubted = (this.doubted ?? new Map<unknown, Entry>()).set(key, item);
  }

  stillHolds(key: unknown): boolean {
    return unwrap(itemAt(this.raw, key)) === this.doubted?.get(key)?.raw;
  }

  get isCurrent(): boolean {
    return !this.isRewritten && this.changedKeys === undefined;
  }
}

/** Frozen deep copies. A write outdates only the copies on its path, and the rest are shared. */
export class Snapshots implements Plugin {
  private entries = new WeakMap<object, Entry>();
  private round = 0;
  private unwatchings = 0;
  /** The watched objects that the snapshot under way has met, and that have yet to meet some rule. */
  private readonly behind: Node[] = [];

  /** The original of each copy. Weak, as a snapshot may outlive its object. */
  private readonly origins = new WeakMap<object, Weak<Entry>>();

  private readonly watcher: Watcher;

  constructor(private readonly host: PluginHost) {
    this.watcher = host.watcher;
  }

  /** Changes when a copy may be out of date with no write to say so: a rule is new, or an object was unwatched. */
  private get epoch(): number {
    return this.host.graph.version + this.unwatchings;
  }

  edited(raw: object): void {
    const entry = this.entries.get(raw);
    if (entry === undefined) return;
    entry.isRewritten = true;
    this.outdateHolders(entry);
  }

  unwatched(): void {
    this.unwatchings++;
  }

  /** Whether an object is copied at all, by snapshots and by drafts. */
  mayCopy(value: object): boolean {
    const raw = unwrap(value);
    if (!this.canCopy(raw) || this.host.values.has(raw)) return false;
    return !standsForItself(raw) || this.isWatched(raw);
  }

  /** An instance of a class that extends a built-in is copied only if it is watched, or is such a copy. */
  canCopy(raw: object): boolean {
    return isCopyable(raw) || this.isWatched(raw) || this.isPiece(raw);
  }

  isPiece(value: object): boolean {
    return this.origins.has(value);
  }

  originOf(piece: object): object {
    return this.origins.get(piece)?.deref()?.raw ?? piece;
  }

  lastOf(raw: object): object | undefined {
    const entry = this.entries.get(raw);
    return entry?.isRewritten === false ? entry.copy : undefined;
  }

  /** Without `seesPending`, what an async method does to private state shows only once that has been announced. */
  take<T extends object>(object: T, seesPending = true): Frozen<T> {
    const raw = unwrap(object);
    if (!this.canCopy(raw))
      throw new UsageError(`snapshot() takes a watched object or plain data, not ${show(raw)}.`);
    const { conclusions, graph } = this.host;
    if (this.round === 0) this.host.use(this);
    if (graph.running !== undefined) readAll(this.watcher.find(object)?.proxy ?? object, this.host.values);
    const drawn = new Set<Node>();
    for (;;) {
      if (seesPending) {
        graph.settlePrivate();
        for (const ref of graph.changing) this.edited((ref.deref() as Node | undefined)?.raw ?? {});
      } else graph.settleValues();
      const copy = this.copyOnce(raw);
      const behind = this.behind.splice(0).filter((node) => !drawn.has(node) && drawn.add(node));
      if (behind.length === 0) return copy as Frozen<T>;
      graph.deferring(() => {
        for (const node of behind) conclusions.reach(node, false);
      });
    }
  }

  private isWatched(raw: object): boolean {
    return this.watcher.find(raw)?.config.isRoot === true;
  }

  private copyOnce(raw: object): object {
    this.round++;
    try {
      this.outdateUnseen(this.entryFor(raw));
      return run(this.copyOf(this.entryFor(raw), this.watcher.find(raw) !== undefined));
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

  /** No proxy hears of writes to an instance that nobody watches, so it is compared with what it held. */
  private outdateUnseen(root: Entry): void {
    const entries = new Set([root]);
    for (const { raw, seen, doubted } of entries) {
      if (seen !== undefined && !haveSameItems(raw, seen)) this.edited(raw);
      for (const item of doubted?.values() ?? []) entries.add(item);
    }
  }

  private outdateHolders(changed: Entry): void {
    const pending = [changed];
    for (const { holders } of pending) {
      for (const [ref, key] of holders) {
        const holder = ref.deref();
        if (holder === undefined || holder.underway !== undefined) continue;
        if (holder.isCurrent) pending.push(holder);
        holder.changedKeys = (holder.changedKeys ?? new Set()).add(key);
      }
      // Each holder signs on again when it is next copied.
      holders.clear();
    }
  }

  /** Writes to data that is not watched go unheard, so that is compared with its last copy each time. */
  private *copyOf(entry: Entry, isHeard: boolean, isBeneathUnwatched = false): Recursion<object> {
    if (entry.underway !== undefined) {
      entry.isInCycle = true;
      return entry.underway;
    }
    const isTrusted = (isHeard && entry.heardIn === this.epoch) || entry.checkedIn === this.round;
    if (isTrusted && entry.isCurrent) return entry.copy as object;

    const { raw, copy: last } = entry;
    const node = this.watcher.find(raw);
    if (node?.config.hasMetRules === false) this.behind.push(node);
    const [copy, items] = (isTrusted && startFromLast(entry)) || startAfresh(entry, node?.state);
    const replacements = new Map<unknown, object>();
    for (const key of entry.doubted?.keys() ?? []) if (!entry.stillHolds(key)) entry.doubted?.delete(key);
    entry.seen = undefined;
    entry.underway = copy;
    for (const [key, item] of items) {
      const inner = unwrap(item);
      if (!this.isCopied(inner, item)) continue;
      const child = this.entryFor(inner);
      const isBehindGetter = node !== undefined && !node.config.isData && !hasOwn(raw, key as PropertyKey);
      const isUnseen =
        !this.watcher.find(inner)?.config.isRoot && (isBeneathUnwatched || kindOf(inner) === undefined);
      replacements.set(key, yield this.copyOf(child, isHeard && !isBehindGetter, isUnseen));
      if (isUnseen) child.seen ??= shallowCopy(inner);
      if (isUnseen || child.doubted !== undefined || child.underway !== undefined) entry.doubt(key, child);
      const otherKey = child.holders.has(entry.ref) ? child.holders.get(entry.ref) : key;
      entry.holdsRepeats ||= otherKey !== key && unwrap(itemAt(raw, otherKey)) === inner;
      child.holders.set(entry.ref, key);
    }
    replaceItems(copy, replacements);

    if (last === undefined || entry.isInCycle || !haveSameItems(copy, last)) {
      entry.copy = frozen(copy);
      this.origins.set(copy, entry.ref);
      if (entry.isCurrent) this.outdateHolders(entry);
    }
    if (Array.isArray(raw) && (entry.isRewritten || !isTrusted)) entry.items = shallowCopy(raw);
    Object.assign(entry, {
      isRewritten: false,
      changedKeys: undefined,
      underway: undefined,
      isInCycle: false,
    });
    entry.checkedIn = this.round;
    if (isHeard) entry.heardIn = this.epoch;
    this.host.conclusions.bases.carry(raw, entry.copy as object);
    return entry.copy as object;
  }

  /** An unwatched instance with private state is kept as it is, as its methods would fail on a copy. */
  private isCopied(raw: unknown, item: unknown): raw is object {
    if (!isObject(raw) || !this.mayCopy(raw) || isFrozenConstant(raw)) return false;
    return !hasPrivateState(raw) || (nodeOf(item) ?? this.watcher.find(raw)) !== undefined;
  }
}

const SNAPSHOTS = Symbol.for('volute.snapshots');

/** The snapshots of an engine, which its host carries under a key that every copy of volute knows. */
export function snapshotsOf(host: PluginHost & { [SNAPSHOTS]?: Snapshots }): Snapshots {
  host[SNAPSHOTS] ??= new Snapshots(host);
  return host[SNAPSHOTS];
}

/** A writable copy, and the items in it that have yet to be replaced by their own copies. */
type Start = [copy: object, items: (readonly [key: unknown, item: unknown])[]];

function startAfresh(entry: Entry, state: object | undefined): Start {
  const copy = standaloneCopy(entry.raw, state);
  entry.holdsRepeats = false;
  return [copy, objectsIn(copy)];
}

/**
 * Starts from the last copy, and lists only the items that have changed. That needs `changedKeys` to be complete,
 * which it is not for a Set, for an object that holds one item twice, or for private state.
 */
function startFromLast({
  raw,
  copy: last,
  items,
  isRewritten,
  changedKeys,
  holdsRepeats,
}: Entry): Start | undefined {
  if (last === undefined || holdsRepeats || isSet(raw) || hasPrivateState(raw)) return undefined;
  if (!isRewritten)
    return [shallowCopy(last), [...(changedKeys ?? [])].map((key) => [key, itemAt(raw, key)])];
  if (!Array.isArray(raw) || items === undefined) return undefined;
  const copy = shallowCopy(raw);
  const pending: Start[1] = [];
  raw.forEach((item, i) => {
    if (Object.is(item, items[i]) && !changedKeys?.has(i)) copy[i] = (last as unknown[])[i];
    else pending.push([i, item]);
  });
  return [copy, pending];
}
