import type { Action } from '../streams/action';
import { same } from '../values/equal';
import type { Fields } from '../values/kinds';
import { GetterEdit } from '../watch/edits/getter-edits';
import { restoreOrder } from '../watch/key-order';
import type { Edit, JournalEntry, Node } from '../watch/node';
import { entriesAfter, isEdit, Past } from './past';

/** An entry of a journal for anything but a write to a watched object. */
export class ActionEntry implements JournalEntry {
  earlier: JournalEntry | undefined = undefined;
  position = 0;

  constructor(readonly action: Action) {}

  inverse(): ActionEntry {
    const { action } = this;
    return new ActionEntry({
      undo: action.redo?.bind(action),
      redo: action.undo?.bind(action),
      object: action.object,
    });
  }
}

/** All that a cascade has done. Rollback, savepoints, coalescing, earlier values and histories all read this. */
export class Journal {
  latest: JournalEntry | undefined = undefined;
  position = 0;
  /** Whether some action has to run at the commit. */
  hasCommits = false;
  /** The edits of undone cascades that this one has written over. If it is undone too, they are taken back after its own. */
  declare protected overwritten?: readonly Edit[];
  private index: Past | undefined = undefined;

  /** In the order that they were added. */
  get actions(): Action[] {
    return entriesAfter(this.latest, 0)
      .flatMap((entry) => (isEdit(entry) ? [] : (entry as ActionEntry).action))
      .reverse();
  }

  add(entry: JournalEntry): void {
    entry.earlier = this.latest;
    entry.position = ++this.position;
    this.latest = entry;
  }

  addAction(action: Action): void {
    this.add(new ActionEntry(action));
    this.hasCommits ||= action.commit !== undefined;
  }

  past(): Past {
    this.index ??= new Past();
    return this.index.catchUp(this.latest);
  }

  /** Takes back and drops the entries after a position. */
  rewind(position: number): void {
    const entries = entriesAfter(this.latest, position);
    revert(entries);
    if (entries.length > 0) this.latest = entries.at(-1)?.earlier;
    this.index = undefined;
  }

  /** Takes back all entries when others may have written since. It gives the edits that they have written over, which stay. */
  revertStanding(): Edit[] {
    const overwritten: Edit[] = [];
    revert(stillStanding([...entriesAfter(this.latest, 0), ...(this.overwritten ?? [])], overwritten));
    return overwritten;
  }
}

/** Lazy, so that each edit is judged after the later ones have been taken back. */
function* stillStanding(entries: readonly JournalEntry[], overwritten: Edit[]): Iterable<JournalEntry> {
  for (const entry of entries) {
    // A getter is read again once what it read has been taken back.
    if (entry instanceof GetterEdit) continue;
    if (
      !isEdit(entry) ||
      entry.key === undefined ||
      same((entry.node.state as Fields)[entry.key], entry.value)
    )
      yield entry;
    else if (entry.derivedBy === undefined) overwritten.push(entry);
  }
}

const trackSilently = (undoing: JournalEntry): void => {
  if (isEdit(undoing)) undoing.node.config.watcher.track(undoing);
};

/** Takes back entries, given latest first. `record` gets each inverse once it is done. By default, no rule hears of it. */
export function revert(entries: Iterable<JournalEntry>, record = trackSilently): void {
  const disordered = new Set<Node>();
  for (const entry of entries) {
    if (!isEdit(entry)) {
      (entry as ActionEntry).action.undo?.();
      record(entry.inverse());
      continue;
    }
    const undoing = undo(entry);
    record(undoing);
    entry.derivedBy?.undone?.();
    if (undoing.disturbsOrder) disordered.add(entry.node);
  }
  for (const node of disordered) restoreOrder(node);
}

function undo(edit: Edit): Edit {
  const undoing = edit.inverse().rebased();
  const isIdle = undoing.key !== undefined && !undoing.resizes && Object.is(undoing.previous, undoing.value);
  undoing.quiet = edit.quiet || isIdle;
  undoing.applyTo(edit.node.raw);
  return undoing;
}
