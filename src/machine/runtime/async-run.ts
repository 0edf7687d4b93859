import { hostWatching } from '../../plugin';
import { Halt } from '../errors';
import { AsyncContext } from './async-context';
import { chooseAsync, Denial, Move, type Request } from './choose';
import { Hold } from './hold';
import { type Attempt, RESCUED, Run } from './run';
import type { Runtime } from './runtime';

/** What a store adds. Its object is private to the run, so all that happens to it belongs to the run. */
export interface Storage {
  readonly transaction: unknown;
  /** Runs `work` in a savepoint. */
  attempt<R>(work: () => Promise<R>): Promise<R>;
  /** Whether an error is the database's trouble, which no `rescue` may take for a failure of the business. */
  isOwnError(error: unknown): boolean;
  /** Takes the failures of what runs after the commit. */
  report(error: unknown): void;
}

/** The runs whose guards and hooks have led to the code that is running, through however many `await`s. */
let callers: AsyncContext<readonly AsyncRun[]> | undefined;

/** A run that awaits guards and hooks. Its owner ends it with `commit` or `undo`. */
export class AsyncRun extends Run {
  /** Requests made while it was waiting. They may be anybody's, so they do not share its fate. */
  readonly followUps: Request[] = [];
  private readonly hold: Hold | undefined;

  constructor(
    runtime: Runtime,
    object: object,
    private readonly storage?: Storage,
  ) {
    super(runtime, object, hostWatching(object));
    this.hold = this.engine && new Hold(this.engine, storage && object);
  }

  /** Whether the code that is running is known to be that of its own hooks, which it may be waiting for. */
  get isCalling(): boolean {
    return this.storage !== undefined || Boolean(callers?.value?.includes(this));
  }

  /** Takes a request that was made after an `await`. */
  defer(request: Request): void {
    if (this.storage === undefined) this.followUps.push(request);
    else this.enqueue(request);
  }

  /** The action's result. For a store, an optional request that is refused rejects with its `Denial`. */
  execute(request: Request): Promise<unknown> {
    if (this.storage !== undefined) return this.performAll(request);
    callers ??= new AsyncContext();
    return callers.run([...(callers.value ?? []), this], () => this.performAll(request));
  }

  hasCallbacks(): boolean {
    return [...this.actions, ...(this.hold?.actions ?? [])].some(({ isCallback }) => isCallback);
  }

  undo(): void {
    this.undoFrom(0);
    this.hold?.undoFrom(0);
    this.hold?.release();
  }

  async commit(): Promise<void> {
    const { report } = this.storage ?? this.runtime.failuresFor(this.engine);
    this.hold?.release(this.storage?.report);
    for (const action of this.actions.splice(0)) {
      try {
        await action.commit?.();
      } catch (error) {
        report(error);
      }
    }
  }

  private async performAll(request: Request): Promise<unknown> {
    const outcomes: unknown[] = [];
    for (let next: Request | undefined = request; next !== undefined; next = this.queue?.shift()) {
      outcomes.push(this.insistOn(next, await this.perform(next)));
      // A store keeps nothing of a refused request, so the events that its guards have fired must not run either.
      if (this.storage !== undefined && outcomes[0] instanceof Denial) throw outcomes[0];
    }
    this.hold?.check();
    return outcomes[0] === RESCUED ? undefined : outcomes[0];
  }

  private async perform(request: Request): Promise<unknown> {
    const { storage, hold } = this;
    const move = await chooseAsync(this.definition, this.object, request, storage?.transaction);
    if (move instanceof Denial) return move;
    const attempt = this.begin(move, request);
    const heldCount = hold?.size ?? 0;
    // The transaction goes on after a rescue or an optional refusal, so it must shed what the hooks wrote.
    const isShed = storage !== undefined && (attempt.maySurvive || request.isOptional);
    if (isShed) this.checkpoint();
    try {
      return await (isShed ? storage.attempt(() => this.play(attempt)) : this.play(attempt));
    } catch (error) {
      hold?.undoFrom(heldCount);
      if (storage?.isOwnError(error)) throw error;
      const rescue = this.recover(error, attempt);
      if (rescue instanceof Denial) return rescue;
      await this.play(rescue);
      return RESCUED;
    }
  }

  private async play(attempt: Attempt): Promise<unknown> {
    let result: unknown;
    for (const step of attempt.steps) {
      attempt.step = step;
      if (step.phase === 'write' && this.definition.stateOf(this.object) !== Move.routeOf(attempt.move).from)
        throw new Halt('the state was changed while the transition was waiting');
      const answer = await this.within(attempt, () => this.take(step, attempt));
      if (step.phase === 'action') result = answer;
    }
    return result;
  }

  /** Runs a synchronous stretch. The rules that it sets off run inside it, so the events that they fire wait too. */
  private within<R>(attempt: Attempt, fn: () => R): R {
    const checkpoint = attempt.maySurvive && this.storage === undefined ? this.checkpoint() : undefined;
    this.enter();
    try {
      return this.hold === undefined ? fn() : this.hold.during(fn);
    } finally {
      this.leave();
      checkpoint?.seal();
    }
  }
}
