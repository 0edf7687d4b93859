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

/**
 * A set of rules, and the objects that they watch. Its methods also work when you destructure them.
 *
 * @example
 * const { when, watch }: Engine = createEngine();
 * when(Order).conclude({ discount: 5 });
 * watch(new Order()).discount; // => 5
 */
export interface Engine<T extends object = object> extends CoreEngine<T>, Producers {
  /**
   * Tells which rules match an object, and which filter fails for each of the others. It takes the same
   * arguments as `apply`.
   *
   * It runs no handler, so it cannot know about an `over` or about what an earlier handler would write.
   * `trace` shows those.
   *
   * @example
   * orders.when({ total: gt(100) }).do(() => {});
   * const failure = engine.explain(order).rules[0]?.failures[0];
   * [failure?.expected, failure?.actual]; // => ['gt(100)', '0']
   */
  explain(object: T, ...change: ChangeArguments): Explanation;
  /**
   * Runs a synchronous function, and returns a tree of its writes and the rules that they ran. If the
   * function throws, the error is kept in the trace and is not thrown. Outside `trace`, nothing is recorded.
   *
   * @example
   * orders.when('paid').do(({ object }) => { object.status = 'paid'; }, { name: 'mark paid' });
   * const trace = engine.trace(() => { order.paid = 20; });
   * trace.steps[0]?.fired[0]?.name; // => 'mark paid'
   */
  trace(fn: () => unknown): Trace;

  /**
   * Tells why an attribute has its value: which conclusion set it, what that conclusion read, and which
   * conclusions lost. It needs no trace.
   *
   * @example
   * orders.when({ total: gt(100) }).conclude({ discount: 10 }, { name: 'bulk' });
   * order.total = 120;
   * engine.why(order, 'discount').rule; // => 'bulk'
   */
  why(object: T, attribute: string | symbol): Why;

  /**
   * Returns a frozen deep copy of an object. If nothing has changed, you get the last snapshot again. After a
   * write, only the objects on the path to it are copied. Quiet writes and rollbacks show too.
   *
   * - You can assign any part of a snapshot to a watched object, which then gets a writable copy of it.
   * - An instance that nobody watches is compared with its last copy each time.
   * - A watched instance with private members is copied with its getters as plain values. Methods that need
   *   those members fail on the copy.
   * - Some things are not copied: instances of the classes in {@link EngineOptions.values}, React elements,
   *   the keys of a Map, and objects such as promises and URLs.
   * - An unwatched instance is not copied either if it is a constant of its class, has private members, or
   *   has both an equality and an order, as Luxon's dates do. List any other class that keeps a cache in
   *   `values`, or its frozen copy will throw.
   *
   * @example
   * const before = engine.snapshot(order);
   * order.total = 20;
   * const after = engine.snapshot(order);
   * [before.total, after.total, before.tags === after.tags]; // => [0, 20, true]
   */
  snapshot<O extends object>(object: O): Frozen<O>;
  /**
   * Starts to record the changes of a watched object, for undo and redo. {@link History} has the details.
   *
   * @example
   * const history = engine.history(order);
   * order.total = 20;
   * history.undo();
   * order.total; // => 0
   */
  history(object: T, options?: HistoryOptions): History;
}

/**
 * Creates an engine, which has its own rules, cascades and streams. To write typed rules for plain objects,
 * give it their type.
 *
 * Engines share no rules. Each has its own proxy for an object, and does not see writes through another
 * engine's proxy. So use one engine for objects that change together or read each other.
 *
 * @example
 * const tickets = createEngine<{ severity: number; queue: string }>();
 * tickets.when({ severity: gt(3) }).conclude({ queue: 'urgent' });
 * tickets.watch({ severity: 5, queue: 'normal' }).queue; // => 'urgent'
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
