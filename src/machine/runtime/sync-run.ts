import type { Action, PluginHost } from '../../plugin';
import { loopError } from '../../streams/commit-queue';
import { isThenable } from '../../values/kinds';
import { choose, Denial, type Request } from './choose';
import { type Attempt, RESCUED, Run } from './run';

const commits = ({ commit }: Action): boolean => commit !== undefined;

/** A run that waits for nothing. */
export class SyncRun extends Run {
  /** The action's result, `RESCUED`, or a `Denial`. */
  execute(request: Request): unknown {
    const { engine, actions } = this;
    if (engine !== undefined) return this.executeIn(engine, request);
    const { commitQueue } = this.runtime;
    if (commitQueue.isLooping) throw loopError(this.definition.attribute);
    const outcome = this.performAll(request);
    const outer = this.outer ?? this.ledger;
    if (outer !== undefined) outer.actions.push(...actions);
    else if (actions.some(commits)) commitQueue.commit(actions);
    return outcome;
  }

  // The closures are apart from `execute` and `perform`, where they would cost an allocation for every event.
  private executeIn(engine: PluginHost, request: Request): unknown {
    return engine.transaction(() => {
      const outcome = this.performAll(request);
      for (const action of this.actions) engine.record(action);
      return outcome;
    });
  }

  private playIn(engine: PluginHost, attempt: Attempt): unknown {
    return engine.transaction(() => this.play(attempt));
  }

  private performAll(request: Request): unknown {
    this.enter();
    try {
      const outcome = this.perform(request);
      for (let next = this.queue?.shift(); next !== undefined; next = this.queue?.shift())
        this.insistOn(next, this.perform(next));
      return outcome;
    } catch (error) {
      this.undoFrom(0);
      throw error;
    } finally {
      this.leave();
    }
  }

  private perform(request: Request): unknown {
    const move = choose(this.definition, this.object, request);
    if (move instanceof Denial) return move;
    const attempt = this.begin(move, request);
    const checkpoint = attempt.maySurvive ? this.checkpoint() : undefined;
    try {
      const result = this.engine === undefined ? this.play(attempt) : this.playIn(this.engine, attempt);
      checkpoint?.seal();
      return result;
    } catch (error) {
      const rescue = this.recover(error, attempt);
      if (rescue instanceof Denial) return rescue;
      this.play(rescue);
      return RESCUED;
    }
  }

  private play(attempt: Attempt): unknown {
    let result: unknown;
    for (const step of attempt.steps) {
      const answer = this.take(step, attempt);
      if (step.phase === 'action') result = answer;
      // Nothing waits for an async hook here, so its failure is reported like that of an async handler.
      else if (isThenable(answer)) this.runtime.failuresFor(this.engine).follow(answer);
    }
    return result;
  }
}
