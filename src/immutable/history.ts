import type { Cascade } from '../cascade/cascade';
import { editsAfter } from '../cascade/past';
import type { Scheduler } from '../cascade/scheduler';
import { aLimit, checkOptions } from '../values/checks';
import { UsageError } from '../values/errors';
import { show } from '../values/show';
import { revert } from '../watch/edits/revert';
import { type Edit, nodeOf } from '../watch/node';

export interface HistoryOptions {
  /** How many cascades can be undone. The default is 100. */
  readonly limit?: number;
}

/** Undo and redo, a cascade at a time. Rules do not run again, but streams hear of it. */
export interface History {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
  /** Answers whether there was anything to undo. */
  undo(): boolean;
  /** Answers whether there was anything to redo. */
  redo(): boolean;
  /** Forgets all steps, and stops recording. */
  dispose(): void;
}

/** The edits of one cascade, latest first. */
type Step = readonly Edit[];
type Recorder = (cascade: Cascade, step: Step) => void;

function stepOf({ journal }: Cascade): Step {
  return editsAfter(journal.latest, 0).filter(({ derivedBy }) => derivedBy === undefined);
}

/** Hands each committed cascade to the histories of the objects that it changed. */
export class Histories {
  private readonly recorders = new WeakMap<object, Set<Recorder>>();

  constructor(private readonly scheduler: Scheduler) {}

  start(object: object, options: HistoryOptions = {}): History {
    const { scheduler } = this;
    const role = nodeOf(object)?.role;
    if (!role?.isRoot || role.watcher.sink !== scheduler) {
      throw new UsageError(
        `history() takes an object that this engine watches, not ${show(object)}. Write history(engine.watch(object)).`,
      );
    }
    checkOptions('history()', options, { limit: aLimit });
    const { limit = 100 } = options;
    const done: Step[] = [];
    const undone: Step[] = [];
    const replays = new WeakSet<Cascade>();

    const record: Recorder = (cascade, step) => {
      if (replays.has(cascade)) return;
      undone.length = 0;
      if (done.push(step) > limit) done.shift();
    };

    function takeBack(from: Step[], to: Step[]): boolean {
      if (scheduler.cascade !== undefined) {
        throw new UsageError(
          'undo() and redo() cannot be part of a cascade or a transaction. From a rule, call them in afterCommit.',
        );
      }
      const step = from.pop();
      if (step === undefined) return false;
      scheduler.transaction((cascade) => {
        cascade.runsRules = false;
        replays.add(cascade);
        for (const { node, key } of step) if (key !== undefined) scheduler.host?.uncover(node, key);
        revert(step, (undoing) => undoing.node.role.watcher.announce(undoing));
        to.push(stepOf(cascade));
      });
      return true;
    }

    const recorders = this.recorders.get(object) ?? new Set();
    this.recorders.set(object, recorders.add(record));
    scheduler.publisher.onCommit ??= (cascade) => this.distribute(cascade);
    return {
      get canUndo() {
        return done.length > 0;
      },
      get canRedo() {
        return undone.length > 0;
      },
      undo: () => takeBack(done, undone),
      redo: () => takeBack(undone, done),
      dispose() {
        recorders.delete(record);
        done.length = undone.length = 0;
      },
    };
  }

  private distribute(cascade: Cascade): void {
    const recorders = new Set<Recorder>();
    for (let signal = cascade.first; signal !== undefined; signal = signal.next) {
      for (const record of this.recorders.get(signal.object) ?? []) recorders.add(record);
    }
    const step = recorders.size === 0 ? [] : stepOf(cascade);
    for (const record of recorders) record(cascade, step);
  }
}
