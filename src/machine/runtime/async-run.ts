import { coreWatching, type Hold } from '../../layer';
import type { HookNode } from '../definition/model';
import { Halt } from '../errors';
import { chooseAsync, Denial, Move, type Request } from './choose';
import { blame, RESCUED, Run } from './run';
import type { Runtime } from './runtime';

/** What a store adds. Its object is private to the run, so all that happens to it belongs to the run. */
export interface Storage {
  readonly transaction: unknown;
  /** Runs `work` in a savepoint. */
  attempt<R>(work: () => Promise<R>): Promise<R>;
}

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
    super(runtime, object, coreWatching(object));
    this.hold = this.core?.hold(storage && object);
    if (storage !== undefined) this.records = [];
  }

  /** Takes a request that was made after an `await`. */
  defer(request: Request): void {
    if (this.storage === undefined) this.followUps.push(request);
    else this.enqueue(request);
  }

  /** The action's result. */
  async execute(request: Request): Promise<unknown> {
    const outcomes: unknown[] = [];
    for (let next: Request | undefined = request; next !== undefined; next = this.queue?.shift()) {
      const outcome = await this.perform(next);
      if (outcome instanceof Denial && !next.isOptional) throw this.errorFor(outcome);
      outcomes.push(outcome);
    }
    this.hold?.check();
    return outcomes[0] === RESCUED ? undefined : outcomes[0];
  }

  hasCallbacks(): boolean {
    return [...this.effects, ...(this.hold?.effects ?? [])].some(({ isCallback }) => isCallback);
  }

  undo(): void {
    this.undoFrom(0);
    this.hold?.undoFrom(0);
    this.hold?.release();
  }

  async commit(): Promise<void> {
    const failures = this.runtime.failuresFor(this.core);
    this.hold?.release();
    for (const effect of this.effects.splice(0)) {
      try {
        await effect.commit?.();
      } catch (error) {
        failures.report(error);
      }
    }
  }

  private async perform(request: Request): Promise<unknown> {
    const move = await chooseAsync(this.definition, this.object, request, this.storage?.transaction);
    if (move instanceof Denial) return move;
    const [effectCount, queueLength, heldCount] = [this.effects.length, this.queue?.length, this.hold?.size];
    try {
      // The transaction goes on after a rescue or an optional refusal, so it must shed what the hooks wrote.
      const maySurvive = request.isOptional || this.definition.planOf(Move.routeOf(move)).rescues.length > 0;
      return await (maySurvive && this.storage
        ? this.storage.attempt(() => this.play(move))
        : this.play(move));
    } catch (error) {
      this.undoFrom(effectCount);
      this.hold?.undoFrom(heldCount ?? 0);
      this.queue?.splice(queueLength ?? 0);
      const recovery = this.recoveryFrom(error, move, request);
      if (recovery instanceof Denial) return recovery;
      const [{ hook, to }, rescuing] = recovery;
      if (hook !== undefined) await this.callAndWait(hook, rescuing);
      if (to !== undefined) await this.play(rescuing);
      return RESCUED;
    }
  }

  private async play(move: Move): Promise<unknown> {
    const route = Move.routeOf(move);
    const { beforeWrite, afterWrite } = this.definition.planOf(route);
    let result: unknown;
    for (const hook of beforeWrite) {
      const answer = await this.callAndWait(hook, move);
      if (hook.phase === 'action') result = answer;
    }
    if (this.definition.stateOf(this.object) !== route.from)
      throw new Halt('the state was changed while the transition was waiting');
    this.within(() => this.write(move));
    for (const hook of afterWrite) await this.callAndWait(hook, move);
    return result;
  }

  private async callAndWait(hook: HookNode, move: Move): Promise<unknown> {
    try {
      return await this.within(() => this.call(hook, move));
    } catch (error) {
      throw blame(error, hook);
    }
  }

  /** Runs a synchronous stretch. The rules that it sets off run inside it, so the events that they fire wait too. */
  private within<R>(fn: () => R): R {
    this.enter();
    try {
      return this.hold === undefined ? fn() : this.hold.during(fn);
    } finally {
      this.leave();
    }
  }
}
