import { hostWatching } from '../../plugin';
import { CycleError, UsageError } from '../../values/errors';
import { unwrap, wrapperAround } from '../../values/identity';
import { isObject } from '../../values/kinds';
import { show } from '../../values/show';
import { AsyncRun, type Storage } from './async-run';
import { Denial, type Request } from './choose';
import { RESCUED, Run } from './run';
import { Runtime } from './runtime';
import { SyncRun } from './sync-run';

const MAX_FOLLOW_UPS = 1000;

/** Lets each object make one transition at a time. */
export class Dispatcher extends Runtime {
  /** By original object: the async run under way, and the promise of the last one in line. */
  private readonly waiting = new Map<object, AsyncRun>();
  private readonly turns = new WeakMap<object, Promise<unknown>>();

  /** A class that is tied to its original passes that for `this`, and means the watched object. */
  objectFor(object: object): object {
    if (!isObject(object))
      throw new UsageError(`The machine ${this.definition.name} works on an object, not on ${show(object)}.`);
    return wrapperAround(object)?.proxy ?? object;
  }

  /** The action's result. For an optional request, whether the transition happened or was queued. */
  dispatch(given: object, request: Request): unknown {
    const object = this.objectFor(given);
    if (this.joins(object, request)) return request.isOptional;
    const run = new SyncRun(this, object, hostWatching(object));
    const outcome = run.execute(request);
    if (request.isOptional) return !(outcome instanceof Denial) && outcome !== RESCUED;
    if (outcome instanceof Denial) throw run.errorFor(outcome);
    return outcome === RESCUED ? undefined : outcome;
  }

  async dispatchAsync(given: object, request: Request): Promise<unknown> {
    const object = this.objectFor(given);
    const own = Run.onStack(this, object);
    // It would wait for a run that is waiting for it, so it joins that run.
    const waiting = this.waiting.get(unwrap(object));
    const host = own ?? (waiting?.isCalling ? waiting : undefined);
    if (host !== undefined) return host.enqueue(request);
    const finished: AsyncRun[] = [];
    const turn = Promise.resolve(this.turns.get(unwrap(object))).then(() =>
      this.takeTurn(object, request, finished),
    );
    this.turns.set(unwrap(object), turn.then(ignore, ignore));
    try {
      return await turn;
    } finally {
      // The turn has passed on by now, so that an afterCommit hook can await the next event.
      for (const run of finished) await run.commit();
    }
  }

  /** A run for a store, which ends it. */
  storedRun(object: object, storage: Storage): AsyncRun {
    return new AsyncRun(this, object, storage);
  }

  /** Runs a request, and undoes it if it fails. */
  async execute(run: AsyncRun, request: Request): Promise<unknown> {
    const key = unwrap(run.object);
    this.waiting.set(key, run);
    try {
      return await run.execute(request);
    } catch (error) {
      run.undo();
      throw error;
    } finally {
      this.waiting.delete(key);
    }
  }

  private joins(object: object, request: Request): boolean {
    const own = Run.onStack(this, object);
    const waiting = own === undefined && this.waiting.size > 0 ? this.waiting.get(unwrap(object)) : undefined;
    own?.enqueue(request);
    waiting?.defer(request);
    return own !== undefined || waiting !== undefined;
  }

  private async takeTurn(object: object, first: Request, finished: AsyncRun[]): Promise<unknown> {
    const followUps: Request[] = [];
    const attempt = async (request: Request): Promise<unknown> => {
      const run = new AsyncRun(this, object);
      try {
        const result = await this.execute(run, request);
        finished.push(run);
        return result;
      } finally {
        followUps.push(...run.followUps);
      }
    };
    const outcome = attempt(first);
    await outcome.then(ignore, ignore);
    const failures = this.failuresFor(hostWatching(object));
    for (const [i, request] of followUps.entries()) {
      if (i >= MAX_FOLLOW_UPS) throw this.endlessFollowUps(request);
      if (!request.isStale?.()) await attempt(request).catch(failures.report);
    }
    return outcome;
  }

  private endlessFollowUps({ name }: Request): CycleError {
    const { definition } = this;
    return new CycleError(
      `The async hooks of ${definition.name} keep firing ${String(name)}. Give it a guard or a condition that ends the loop.`,
      [String(name)],
      [definition.attribute],
    );
  }
}

function ignore(): void {}
