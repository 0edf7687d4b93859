import { isThenable } from '../../layer';
import type { HookNode } from '../definition/model';
import { choose, Denial, Move, type Request } from './choose';
import { RESCUED, Run } from './run';

export class SyncRun extends Run {
  /** The action's result, `RESCUED`, or a `Denial`. */
  execute(request: Request): unknown {
    const { core, effects } = this;
    if (core !== undefined) {
      return core.transaction(() => {
        const outcome = this.performAll(request);
        core.addEffects(effects);
        return outcome;
      });
    }
    const { announcer } = this.runtime;
    announcer.checkForLoop(this.definition.attribute);
    const outcome = this.performAll(request);
    if (this.outer !== undefined) this.outer.effects.push(...effects);
    else if (effects.some(({ commit }) => commit !== undefined)) announcer.commit(effects);
    return outcome;
  }

  private performAll(request: Request): unknown {
    this.enter();
    try {
      const outcome = this.perform(request);
      for (let next = this.queue?.shift(); next !== undefined; next = this.queue?.shift()) {
        const later = this.perform(next);
        if (later instanceof Denial && !next.isOptional) throw this.errorFor(later);
      }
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
    const effectCount = this.effects.length;
    const queueLength = this.queue?.length ?? 0;
    try {
      return this.core === undefined ? this.play(move) : this.core.transaction(() => this.play(move));
    } catch (error) {
      this.undoFrom(effectCount);
      this.queue?.splice(queueLength);
      const recovery = this.recoveryFrom(error, move, request);
      if (recovery instanceof Denial) return recovery;
      const [{ hook, to }, rescuing] = recovery;
      if (hook !== undefined) this.callAtOnce(hook, rescuing);
      if (to !== undefined) this.play(rescuing);
      return RESCUED;
    }
  }

  private play(move: Move): unknown {
    const { beforeWrite, afterWrite } = this.definition.planOf(Move.routeOf(move));
    let result: unknown;
    for (const hook of beforeWrite) {
      if (hook.phase === 'action') result = this.call(hook, move);
      else this.callAtOnce(hook, move);
    }
    this.write(move);
    for (const hook of afterWrite) this.callAtOnce(hook, move);
    return result;
  }

  /** Nothing waits for an async hook here, so its failure is reported like that of an async handler. */
  private callAtOnce(hook: HookNode, move: Move): void {
    const result = this.call(hook, move);
    if (isThenable(result)) this.runtime.failuresFor(this.core).follow(result);
  }
}
