import type { Cascade } from '../cascade/cascade';
import type { Kernel } from '../cascade/kernel';
import { aLimit, checkOptions } from '../values/checks';
import { equal } from '../values/equal';
import { UsageError } from '../values/errors';
import { classNameOf, type Fields } from '../values/kinds';
import { show, showKey } from '../values/show';
import { PrivateEdit } from '../watch/edits/getter-edits';
import { revert } from '../watch/edits/revert';
import { type Edit, type Node, nodeOf } from '../watch/node';
import { brokenBefore, deedsAfter, States, type Step, writtenAfter } from './steps';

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
  follow(step: Step): boolean {
    const from = step.isUndone ? this.done : this.undone;
    if (from.at(-1) !== step) return false;
    from.pop();
    if (!step.isUndone) this.push(step);
    else if (this.undone.push(step) && isMajor(step)) this.majors--;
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
  readonly steps: ReadonlyMap<Step, Pick<Step, 'edits' | 'deeds'>>;
  readonly restored: ReadonlyMap<Node, number>;
}

/** Hands each committed cascade to the histories of the objects that it wrote to. */
export class Histories {
  private readonly tracks = new WeakMap<Node, Set<Track>>();
  private readonly states = new States();
  private replay: Replay | undefined = undefined;
  private count = 0;

  constructor(private readonly kernel: Kernel) {}

  start(object: object, options: HistoryOptions = {}): History {
    const { publisher } = this.kernel;
    const node = nodeOf(object);
    if (!node?.config.isRoot || node.config.watcher.sink !== this.kernel) {
      throw new UsageError(
        `history() takes an object that this engine watches, not ${show(object)}. Write history(engine.watch(object)).`,
      );
    }
    checkOptions('history()', options, { limit: aLimit });
    const track = new Track(options.limit ?? 100);
    const tracks = (this.tracks.get(node) ?? new Set<Track>()).add(track);
    this.tracks.set(node, tracks);
    if (this.count++ === 0) publisher.onCommit = (cascade) => this.distribute(cascade);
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
        if (tracks.delete(track) && --this.count === 0) publisher.onCommit = undefined;
      },
    };
  }

  private takeBack(method: string, steps: readonly Step[]): boolean {
    const { kernel, states } = this;
    if (kernel.cascade !== undefined) {
      throw new UsageError(
        'undo() and redo() cannot be part of a cascade or a transaction. From a rule, call them in afterCommit.',
      );
    }
    if (steps.length === 0) return false;
    kernel.transaction((cascade) => {
      const replay = {
        cascade,
        steps: new Map<Step, Pick<Step, 'edits' | 'deeds'>>(),
        restored: new Map<Node, number>(),
      };
      // What was broken in the state that comes back, or is broken now, is no reason to stay.
      const excused = new Set(steps.flatMap(({ wereBroken }) => wereBroken));
      cascade.note({ runsRules: false, excuses: (it, wasBroken) => wasBroken || excused.has(it) });
      for (const step of steps) {
        const obstacle = states.obstacleTo(step, replay.restored);
        if (obstacle !== undefined) throw inTheWay(method, obstacle);
        const { position, effectCount } = cascade.savepoint();
        for (const { node, key } of step.edits) if (key !== undefined) kernel.host?.uncover(node, key);
        revert(step.edits, (undoing) => undoing.node.config.watcher.announce(undoing));
        checkPrivateState(method, step.edits);
        for (const deed of step.deeds) cascade.perform(deed.inverse());
        replay.steps.set(step, {
          edits: writtenAfter(cascade, position),
          deeds: deedsAfter(cascade, effectCount),
        });
        for (const [node, state] of step.isUndone ? step.after : step.before)
          replay.restored.set(node, state);
      }
      this.replay = replay;
    });
    return true;
  }

  private distribute(cascade: Cascade): void {
    const replay = this.replay?.cascade === cascade ? this.replay : undefined;
    this.replay = undefined;
    const step = this.states.advance(cascade, replay?.restored);
    const tracks = new Set(this.tracksOf(step));
    for (const [taken, done] of replay?.steps ?? []) {
      Object.assign(taken, { ...done, isUndone: !taken.isUndone, wereBroken: brokenBefore(cascade) });
      // To a history that does not have the step, taking it back is a change like any other.
      for (const track of this.tracksOf(taken)) if (track.follow(taken)) tracks.delete(track);
    }
    for (const track of tracks) track.record(step as Step);
  }

  private tracksOf(step: Step | undefined): Track[] {
    return [...(step?.after.keys() ?? [])].flatMap((node) => [...(this.tracks.get(node) ?? [])]);
  }
}

function inTheWay(method: string, { raw }: Node): UsageError {
  return new UsageError(
    `${method} was refused, and nothing has changed. The step also concerns ${show(raw)}, which has changed since, so taking it back would make a state that never existed. Undo that change first.`,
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
    throw new UsageError(
      `${method} was refused, and nothing has changed. ${classNameOf(node.raw)}.${showKey(key)} shows private state, and has no setter that takes it back.`,
    );
  }
}
