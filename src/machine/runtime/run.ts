import { type Action, type PluginHost, undoActions } from '../../plugin';
import { CycleError, VoluteError } from '../../values/errors';
import type { Fields } from '../../values/kinds';
import type { Definition } from '../definition/definition';
import { type HookNode, type RescueNode, routeBetween, type Step } from '../definition/model';
import { Halt, TransitionError } from '../errors';
import { Checkpoint } from './checkpoint';
import { Denial, Move, type Request, refusalOf } from './choose';
import type { Ledger, Runtime } from './runtime';
import { Restoration, writeAsMachine } from './write';

const MAX_TRANSITIONS = 1000;
const MAX_NESTING = 100;

/** The run whose hook is on the call stack. */
let innermost: Run | undefined;

/** What a request comes to when an error in it was rescued. */
export const RESCUED: unique symbol = Symbol('rescued');

/** One try at a transition: its steps in order, and what a failure has to go back to. */
export interface Attempt {
  readonly move: Move;
  readonly request: Request;
  readonly steps: readonly Step[];
  /** Whether the run may go on after a hook has failed. */
  readonly maySurvive: boolean;
  readonly actionCount: number;
  readonly queueLength: number;
  /** The step that was begun last. */
  step: Step | undefined;
}

/**
 * One transition of one object, and those that its hooks ask for. They stand or fall together. The steps, their
 * undoing and their rescue are here: `SyncRun` and `AsyncRun` only drive them.
 */
export class Run {
  readonly definition: Definition;
  readonly actions: Action[] = [];
  /** The run whose hook started this one. */
  outer: Run | undefined = undefined;
  protected queue: Request[] | undefined = undefined;
  private depth = 0;
  private asked: unknown[] | undefined = undefined;

  constructor(
    readonly runtime: Runtime,
    readonly object: object,
    readonly engine: PluginHost | undefined,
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

  protected get ledger(): Ledger | undefined {
    const { ledgers } = this.runtime;
    return ledgers.size === 0 ? undefined : ledgers.get(this.object);
  }

  /** Gives the outcome of a request back, unless it is a refusal that was not allowed for. */
  protected insistOn(request: Request, outcome: unknown): unknown {
    if (outcome instanceof Denial && !request.isOptional) throw this.errorFor(outcome);
    return outcome;
  }

  protected begin(move: Move, request: Request): Attempt {
    const { steps, rescues } = this.definition.planOf(Move.routeOf(move));
    return {
      move,
      request,
      steps,
      maySurvive: rescues.length > 0,
      actionCount: this.actions.length,
      queueLength: this.queue?.length ?? 0,
      step: undefined,
    };
  }

  protected take(step: Step, attempt: Attempt): unknown {
    attempt.step = step;
    if (step.phase === 'write') return this.write(attempt.move);
    if (step.isSpent) return undefined;
    if (step.once) this.spend(step);
    return step.run(attempt.move);
  }

  /** An engine undoes the writes to what it watches. For any other object, this does. */
  protected checkpoint(): Checkpoint | undefined {
    const checkpoint = this.engine === undefined ? new Checkpoint(this.object) : undefined;
    if (checkpoint !== undefined) this.actions.push(checkpoint);
    return checkpoint;
  }

  /** The write with its timestamp, and all that is to follow from it at the commit. */
  private write(move: Move): void {
    const { definition, runtime } = this;
    const route = Move.routeOf(move);
    const { timestamp } = route.to;
    const isRecorded =
      definition.historyLimit > 0 || this.ledger !== undefined || runtime.transitions$.observed;
    const at = isRecorded || timestamp !== undefined ? runtime.now(this.engine) : undefined;
    this.assign(definition.attribute, move.to);
    if (timestamp !== undefined) this.assign(timestamp, new Date(at as Date));
    if (route.to.timeouts.length > 0)
      for (const attachment of runtime.attachments) attachment.entered?.(this.object);
    if (isRecorded) this.record(move, at as Date);
    const { guards, afterCommit } = definition.planOf(route);
    for (const guard of guards) if (guard.once && !guard.isSpent) this.spend(guard);
    for (const hook of afterCommit) if (!hook.isSpent) this.runAtCommit(hook, move);
  }

  private runAtCommit(hook: HookNode, move: Move): void {
    if (hook.once) this.spend(hook);
    this.actions.push({ commit: () => hook.run(move), isCallback: true });
  }

  protected undoFrom(actionCount: number): void {
    undoActions(this.actions, actionCount);
  }

  /** Undoes an attempt that has failed. Then it refuses, gives the attempt that rescues, or throws the error on. */
  protected recover(error: unknown, attempt: Attempt): Denial | Attempt {
    const { move, request, step: failed } = attempt;
    const route = Move.routeOf(move);
    this.undoFrom(attempt.actionCount);
    this.queue?.splice(attempt.queueLength);
    if (error instanceof Halt)
      return new Denial(
        route.from,
        request,
        error.message,
        route,
        failed?.phase === 'write' ? undefined : failed?.name,
      );
    const fits = ({ errors }: RescueNode): boolean =>
      errors.length === 0 ? !(error instanceof VoluteError) : errors.some((type) => error instanceof type);
    const rescue = this.definition.planOf(route).rescues.find(fits);
    if (rescue === undefined) throw error;
    const way =
      rescue.to === undefined
        ? route
        : routeBetween(route.from, this.definition.stateNamed(rescue.to), route.event);
    const rescuing = this.begin(new Move(this.object, way, request, move.transaction, error), request);
    // The hook that has failed would fail again.
    const steps =
      rescue.to === undefined
        ? []
        : rescuing.steps.filter((step) => step !== failed || step.phase === 'write');
    return { ...rescuing, steps: rescue.hook === undefined ? steps : [rescue.hook, ...steps] };
  }

  private assign(attribute: string, value: unknown): void {
    if (this.engine === undefined) this.actions.push(new Restoration(this.object as Fields, attribute));
    writeAsMachine(this.object, attribute, value);
  }

  private spend(hook: HookNode): void {
    hook.isSpent = true;
    this.actions.push({
      commit: () => this.definition.removeHook(hook),
      undo: () => {
        hook.isSpent = false;
      },
    });
  }

  private record({ from, to, event, metadata, error }: Move, at: Date): void {
    const { runtime, object, definition } = this;
    const record = Object.freeze({ from, to, event, metadata, at, ...(error !== undefined && { error }) });
    const history = definition.historyLimit > 0 ? runtime.recordsOf(object) : undefined;
    const lists = [history, this.ledger?.records].filter((list) => list !== undefined);
    for (const list of lists) list.push(record);
    this.actions.push({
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
