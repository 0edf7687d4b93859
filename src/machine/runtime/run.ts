import { type Core, CycleError, type Effect, type Fields, undoEffects, VoluteError } from '../../layer';
import type { Definition } from '../definition/definition';
import { type HookNode, type RescueNode, routeBetween } from '../definition/model';
import { Halt, TransitionError } from '../errors';
import { Denial, Move, type Request, refusalOf } from './choose';
import type { Runtime, TransitionRecord } from './runtime';
import { Restoration, writeAsMachine } from './write';

const MAX_TRANSITIONS = 1000;
const MAX_NESTING = 100;

/** The run whose hook is on the call stack. */
let innermost: Run | undefined;

/** What a request comes to when an error in it was rescued. */
export const RESCUED: unique symbol = Symbol('rescued');

/** One transition of one object, and those that its hooks ask for. They stand or fall together. */
export class Run {
  readonly definition: Definition;
  readonly effects: Effect[] = [];
  /** The run whose hook started this one. */
  outer: Run | undefined = undefined;
  /** Collects every transition, for a store. */
  records: TransitionRecord[] | undefined = undefined;
  protected queue: Request[] | undefined = undefined;
  private depth = 0;
  private asked: unknown[] | undefined = undefined;

  constructor(
    readonly runtime: Runtime,
    readonly object: object,
    readonly core: Core | undefined,
  ) {
    this.definition = runtime.definition;
  }

  /** The run of a machine on an object, if one of its hooks is on the call stack. */
  static onStack(runtime: Runtime, object: object): Run | undefined {
    let run = innermost;
    while (run !== undefined && (run.runtime !== runtime || run.object !== object)) run = run.outer;
    return run;
  }

  enqueue(request: Request): void {
    this.count(request);
    this.queue ??= [];
    this.queue.push(request);
  }

  errorFor(denial: Denial): TransitionError {
    return new TransitionError(this.definition.name, refusalOf(this.definition, this.object, denial));
  }

  protected count({ name }: Request): void {
    this.asked ??= [];
    if (this.asked.push(name) > MAX_TRANSITIONS) throw this.cycleError(this.asked.slice(-20));
  }

  protected enter(): void {
    this.outer = innermost;
    this.depth = innermost === undefined ? 0 : innermost.depth + 1;
    if (this.depth > MAX_NESTING) throw this.cycleError([]);
    innermost = this;
  }

  protected leave(): void {
    innermost = this.outer;
  }

  protected call(hook: HookNode, move: Move): unknown {
    if (hook.isSpent) return undefined;
    if (hook.once) this.spend(hook);
    try {
      return hook.run(move);
    } catch (error) {
      throw blame(error, hook);
    }
  }

  /** The write with its timestamp, and all that is to follow from it at the commit. */
  protected write(move: Move): void {
    const { definition, runtime, effects } = this;
    const route = Move.routeOf(move);
    const { timestamp } = route.to;
    const isRecorded =
      definition.historyLimit > 0 || this.records !== undefined || runtime.transitions$.observed;
    const at = isRecorded || timestamp !== undefined ? new Date(definition.clock()) : undefined;
    this.assign(definition.attribute, move.to);
    if (timestamp !== undefined) this.assign(timestamp, new Date(at as Date));
    if (isRecorded) this.record(move, at as Date);
    const { guards, afterCommit } = definition.planOf(route);
    for (const guard of guards) if (guard.once && !guard.isSpent) this.spend(guard);
    for (const hook of afterCommit) {
      if (hook.isSpent) continue;
      if (hook.once) this.spend(hook);
      effects.push({ commit: () => hook.run(move), isCallback: true });
    }
  }

  protected undoFrom(effectCount: number): void {
    undoEffects(this.effects, effectCount);
  }

  /** What to do about an error from a hook: refuse, rescue, or throw it on. */
  protected recoveryFrom(error: unknown, move: Move, request: Request): Denial | [RescueNode, Move] {
    const route = Move.routeOf(move);
    if (error instanceof Halt) return new Denial(route.from, request, error.message, route, error.by);
    const fits = ({ errors }: RescueNode): boolean =>
      errors.length === 0 ? !(error instanceof VoluteError) : errors.some((type) => error instanceof type);
    const rescue = this.definition.planOf(route).rescues.find(fits);
    if (rescue === undefined) throw error;
    const way =
      rescue.to === undefined
        ? route
        : routeBetween(route.from, this.definition.stateNamed(rescue.to), route.event);
    return [rescue, new Move(this.object, way, request, move.transaction, error)];
  }

  private assign(attribute: string, value: unknown): void {
    if (this.core === undefined) this.effects.push(new Restoration(this.object as Fields, attribute));
    writeAsMachine(this.object, attribute, value);
  }

  private spend(hook: HookNode): void {
    hook.isSpent = true;
    this.effects.push({
      undo: () => {
        hook.isSpent = false;
      },
    });
  }

  private record({ from, to, event, metadata, error }: Move, at: Date): void {
    const { runtime, object, definition } = this;
    const record = Object.freeze({ from, to, event, metadata, at, ...(error !== undefined && { error }) });
    const history = definition.historyLimit > 0 ? runtime.recordsOf(object) : undefined;
    const lists = [history, this.records].filter((list) => list !== undefined);
    for (const list of lists) list.push(record);
    this.effects.push({
      commit: () => {
        history?.splice(0, history.length - definition.historyLimit);
        runtime.transitions$.next({ object, ...record });
      },
      undo: () => {
        for (const list of lists) if (list.at(-1) === record) list.pop();
      },
    });
  }

  private cycleError(asked: readonly unknown[]): CycleError {
    const { name, attribute } = this.definition;
    const names = [...new Set(asked.map(String))];
    return new CycleError(
      `The hooks of ${name} keep firing ${names.join(', ') || 'events on further objects'}, so the transition was undone. Give one of them a guard or a condition that ends the loop.`,
      names,
      [attribute],
    );
  }
}

export function blame(error: unknown, hook: HookNode): unknown {
  if (error instanceof Halt) error.by ??= hook.name;
  return error;
}
