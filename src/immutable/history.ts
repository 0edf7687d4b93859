import type { Cascade } from '../cascade/cascade';
import { revert } from '../cascade/journal';
import { editsAfter, isEdit } from '../cascade/past';
import { hostWatching } from '../engine/host';
import type { Plugin, PluginHost } from '../plugin';
import { aLimit, checkOptions } from '../values/checks';
import { equal } from '../values/equal';
import { UsageError } from '../values/errors';
import { classNameOf, type Fields } from '../values/kinds';
import { show, showKey } from '../values/show';
import { PrivateEdit } from '../watch/edits/getter-edits';
import type { JournalEntry } from '../watch/node';
import { type Edit, type Node, nodeOf } from '../watch/node';
import { ListPositions } from './list-positions';
import { brokenBefore, obstacleAmong, replayableAfter, States, type Step } from './steps';

export interface HistoryOptions {
  /** How many cascades can be undone. The default is 100. */
  readonly limit?: number;
}

/** Undo and redo, a cascade at a time. Rules do not run again, but streams hear of it. */
export interface History {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
  /** Answers whether there was anything to undo. If a later write is in the way, it throws and changes nothing. */
  undo(): boolean;
  /** Answers whether there was anything to redo, and is refused as `undo` is. */
  redo(): boolean;
  /** Forgets all steps, and stops recording. */
  dispose(): void;
}

/** Quiet writes are no steps of their own, so `limit` does not bound them. */
const MAX_MINOR_STEPS = 10_000;

const isMajor = (step: Step): boolean => !step.isMinor;

/** The steps of one history. */
class Track {
  done: Step[] = [];
  /** The next to be redone comes last. */
  undone: Step[] = [];
  private majors = 0;

  constructor(private readonly limit: number) {}

  record(step: Step): void {
    this.undone = [];
    this.push(step);
    while (
      this.majors > this.limit ||
      this.done.length > this.majors + MAX_MINOR_STEPS ||
      this.done[0]?.isMinor
    ) {
      if (isMajor(this.done.shift() as Step)) this.majors--;
    }
  }

  /** Follows a step that some history has taken back, and answers whether it had that step next. */
  follow(step: Step, reversed: Step): boolean {
    const from = step.isUndone ? this.undone : this.done;
    if (from.at(-1) !== step) return false;
    from.pop();
    if (step.isUndone) this.push(reversed);
    else if (this.undone.push(reversed) && isMajor(step)) this.majors--;
    return true;
  }

  toUndo(): Step[] {
    const start = this.done.findLastIndex(isMajor);
    return start < 0 ? [] : this.done.slice(start).reverse();
  }

  toRedo(): Step[] {
    const first = this.undone.findLastIndex(isMajor);
    const next = this.undone.findLastIndex((step, i) => i < first && isMajor(step));
    return first < 0 ? [] : this.undone.slice(next + 1).reverse();
  }

  private push(step: Step): void {
    if (this.done.push(step) && isMajor(step)) this.majors++;
  }
}

/** An undo or a redo under way. */
interface Replay {
  readonly cascade: Cascade;
  readonly steps: Map<Step, JournalEntry[]>;
  readonly restored: Map<Node, number>;
}

/** Hands each committed cascade to the histories of the objects that it wrote to. */
export class Histories implements Plugin {
  private readonly tracks = new WeakMap<Node, Set<Track>>();
  private readonly states = new States();
  private replay: Replay | undefined = undefined;
  private readonly lists = new ListPositions();
  private count = 0;
  private stop: (() => void) | undefined = undefined;

  constructor(private readonly host: PluginHost) {}

  start(object: object, options: HistoryOptions = {}): History {
    const node = nodeOf(object);
    if (!node?.config.isRoot || hostWatching(object) !== this.host) {
      throw new UsageError(
        `history() takes an object that this engine watches, not ${show(object)}. Write history(engine.watch(object)).`,
      );
    }
    checkOptions('history()', options, { limit: aLimit });
    const track = new Track(options.limit ?? 100);
    const tracks = (this.tracks.get(node) ?? new Set<Track>()).add(track);
    this.tracks.set(node, tracks);
    if (this.count++ === 0) this.stop = this.host.use(this);
    return {
      get canUndo() {
        return track.done.some(isMajor);
      },
      get canRedo() {
        return track.undone.some(isMajor);
      },
      undo: () => this.takeBack('undo()', track.toUndo()),
      redo: () => this.takeBack('redo()', track.toRedo()),
      dispose: () => {
        Object.assign(track, { done: [], undone: [] });
        if (tracks.delete(track) && --this.count === 0) this.stop?.();
      },
    };
  }

  private takeBack(method: string, steps: readonly Step[]): boolean {
    if (this.host.cascade !== undefined) {
      throw new UsageError(
        'undo() and redo() cannot be part of a cascade or a transaction. From a rule, call them in afterCommit.',
      );
    }
    if (steps.length === 0) return false;
    this.host.transaction((cascade) => {
      const replay: Replay = { cascade, steps: new Map(), restored: new Map() };
      // What was broken in the state that comes back, or is broken now, is no reason to stay.
      const excused = steps.flatMap(({ wereBroken }) => wereBroken);
      cascade.options = {
        skipsRules: true,
        excuses: (it, wasBroken) => wasBroken || excused.some((other) => it.isSameAs(other)),
      };
      for (const step of steps) this.reverse(method, step, replay);
      this.replay = replay;
    });
    this.host.signals.abortUndone();
    return true;
  }

  private reverse(method: string, step: Step, { cascade, restored, steps }: Replay): void {
    const unwatched = [...step.after.keys()].find(({ isUnwatched }) => isUnwatched);
    if (unwatched !== undefined)
      throw refusal(method, `The step concerns ${show(unwatched.raw)}, which is no longer watched.`);
    const moved = this.states.restore(step, restored);
    const obstacle = obstacleAmong(moved, step);
    if (obstacle !== undefined) throw inTheWay(method, obstacle);
    const { position } = cascade;
    const edits = step.entries.filter(isEdit);
    for (const { node, key } of edits) if (key !== undefined) this.host.conclusions.uncover(node, key);
    revert(this.entriesOf(method, step, moved, cascade), (undoing) =>
      isEdit(undoing) ? undoing.node.config.watcher.announce(undoing) : cascade.add(undoing),
    );
    checkPrivateState(method, edits);
    steps.set(step, replayableAfter(cascade, position));
  }

  /** Lazy, so that the items of a list that has changed are looked for after the later entries have been taken back. */
  private *entriesOf(
    method: string,
    step: Step,
    moved: ReadonlySet<Node>,
    cascade: Cascade,
  ): Iterable<JournalEntry> {
    for (const entry of step.entries) {
      if (!isEdit(entry) || !moved.has(entry.node)) {
        yield entry;
        continue;
      }
      const carried = this.lists.carry(entry, editsAfter(cascade.latest, 0).reverse());
      if (carried === undefined) throw inTheWay(method, entry.node);
      yield* carried;
    }
  }

  committed(cascade: Cascade): void {
    const replay = this.replay?.cascade === cascade ? this.replay : undefined;
    this.replay = undefined;
    for (const edit of editsAfter(cascade.latest, 0).reverse()) this.lists.record(edit);
    const step = this.states.advance(cascade, replay?.restored);
    const tracks = new Set(this.tracksOf(step));
    for (const [taken, entries] of replay?.steps ?? []) {
      const reversed = { ...taken, entries, isUndone: !taken.isUndone, wereBroken: brokenBefore(cascade) };
      // To a history that does not have the step next, taking it back is a change like any other.
      for (const track of this.tracksOf(taken)) if (track.follow(taken, reversed)) tracks.delete(track);
    }
    for (const track of tracks) track.record(step as Step);
  }

  private tracksOf(step: Step | undefined): Track[] {
    return [...(step?.after.keys() ?? [])].flatMap((node) => [...(this.tracks.get(node) ?? [])]);
  }
}

function refusal(method: string, reason: string): UsageError {
  return new UsageError(`${method} was refused, and nothing has changed. ${reason}`);
}

function inTheWay(method: string, { raw }: Node): UsageError {
  return refusal(
    method,
    `The step also concerns ${show(raw)}, which has changed since, so taking it back would make a state that never existed. Undo that change first.`,
  );
}

/** Private state comes back only through a setter. The edits are given latest first. */
function checkPrivateState(method: string, edits: readonly Edit[]): void {
  const earliest = new Map<Node, Map<PropertyKey, PrivateEdit>>();
  for (const edit of edits)
    if (edit instanceof PrivateEdit)
      earliest.set(edit.node, (earliest.get(edit.node) ?? new Map()).set(edit.key, edit));
  for (const { node, key, previous } of [...earliest.values()].flatMap((ofNode) => [...ofNode.values()])) {
    if (equal((node.state as Fields)[key], previous, node.config)) continue;
    throw refusal(
      method,
      `${classNameOf(node.raw)}.${showKey(key)} shows private state, and has no setter that takes it back.`,
    );
  }
}
