import { createEngine as createCoreEngine } from './engine/engine';
import type { CoreEngine, EngineOptions } from './engine/engine-types';
import { explain } from './explain/explain';
import { trace } from './explain/trace';
import type { Explanation, Trace, Why } from './explain/types';
import { why } from './explain/why';
import type { Frozen } from './immutable/frozen-types';
import { Histories, type History, type HistoryOptions } from './immutable/history';
import type { Producers } from './immutable/produce';
import { createProducers } from './immutable/produce';
import { snapshotsOf } from './immutable/snapshots';
import { hostOf } from './plugin';
import type { ChangeArguments } from './rules/rule';

/** Rules, and the objects that they watch. Its methods work when destructured. */
export interface Engine<T extends object = object> extends CoreEngine<T>, Producers {
  /**
   * Which rules match, and for the others which filter fails. It runs no handler.
   *
   * @example console.log(String(engine.explain(patient)));
   */
  explain(object: T, ...change: ChangeArguments): Explanation;
  /**
   * Runs `fn` and gives the tree of what caused what. An error is kept in the trace, and not thrown.
   *
   * @example console.log(String(engine.trace(() => { patient.fever = 'high'; })));
   */
  trace(fn: () => unknown): Trace;

  /**
   * Why an attribute has its value: the conclusion that holds, what supports that, and the conclusions that lost.
   *
   * @example console.log(String(engine.why(patient, 'diagnosis')));
   */
  why(object: T, attribute: string | symbol): Why;

  /** A frozen deep copy that shares its unchanged parts with the last one, or is the last one. */
  snapshot<O extends object>(object: O): Frozen<O>;
  /** Starts to keep the cascades that change a watched object, for `undo` and `redo`. */
  history(object: T, options?: HistoryOptions): History;
}

/**
 * Creates an engine. Give it a type to write typed rules for plain objects.
 *
 * @example
 * const engine = createEngine<Ticket>();
 * engine.when({ severity: 'high' }).do(({ object }) => { object.queue = 'urgent'; });
 */
export function createEngine<T extends object = object>(options?: EngineOptions): Engine<T> {
  const core = createCoreEngine<T>(options);
  const host = hostOf(core);
  const snapshots = snapshotsOf(host);
  const histories = new Histories(host);
  const added: Omit<Engine<T>, keyof CoreEngine<T>> = {
    explain: (object, ...change) => explain(host, object, change),
    why: (object, attribute) => why(host.conclusions, object, attribute),
    trace: (fn) => trace(host, fn),
    snapshot: (object) => snapshots.take(object),
    history: (object, historyOptions) => histories.start(object, historyOptions),
    ...createProducers(host, snapshots),
  };
  return Object.assign(core, added);
}
