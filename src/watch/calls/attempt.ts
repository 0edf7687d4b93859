import { UsageError } from '../../values/errors';
import { type AnyFunction, classNameOf, isPromise } from '../../values/kinds';
import { revert } from '../edits/revert';
import type { Edit, Node } from '../node';
import { isAboutThis } from './privacy';

/** A method that writes more than this is not taken back, so that a long one keeps no list of all its writes. */
const MAX_EDITS = 10_000;

/** So that a method which hands out one promise still does. */
const followed = new WeakMap<Promise<unknown>, Promise<unknown>>();

/**
 * A call of a method on the proxy, for a class that is not known to have private members. If it turns out to
 * have some, the method is called again on the original.
 */
export class Attempt {
  readonly reactions: number;
  private edits: Edit[] | undefined = undefined;
  private isBeyondRecall = false;
  private readonly outer: Node['role']['watcher']['attempt'];

  constructor(
    private readonly node: Node,
    private readonly method: AnyFunction,
    /** Notes that the class has private members. */
    private readonly learn: () => void,
    private readonly callAgain: () => unknown,
  ) {
    const { watcher } = node.role;
    this.reactions = watcher.sink.reactions;
    this.outer = watcher.attempt;
  }

  note(edit: Edit): void {
    this.edits ??= [];
    if (this.edits.length < MAX_EDITS) this.edits.push(edit);
    else this.isBeyondRecall = true;
    if (this.outer?.reactions === this.reactions) this.outer.note(edit);
  }

  run(args: unknown[]): unknown {
    const { watcher } = this.node.role;
    let result: unknown;
    watcher.attempt = this;
    try {
      result = this.method.apply(this.node.proxy, args);
    } catch (error) {
      watcher.attempt = this.outer;
      return this.recover(error);
    }
    watcher.attempt = this.outer;
    return isPromise(result) && Object.keys(result).length === 0 ? this.follow(result) : result;
  }

  private follow(promise: Promise<unknown>): Promise<unknown> {
    const next = followed.get(promise) ?? promise.then(undefined, (error) => this.recover(error));
    followed.set(promise, next);
    // This comes second only if the promise is rejected already, before the method has awaited anything.
    void Promise.resolve().then(() => {
      this.isBeyondRecall = true;
    });
    return next;
  }

  /** Taking the writes back and making them again is one batch, in which they cancel out. */
  private recover(error: unknown): unknown {
    if (!isAboutThis(error)) throw error;
    this.learn();
    if (this.isBeyondRecall) {
      throw new UsageError(
        `${classNameOf(this.node.raw)}.${this.method.name} needed a private member when it was too far along to be called again. From now on it works. To have that known before the first call, give the class a getter that reads a private member.`,
        { cause: error },
      );
    }
    const { watcher } = this.node.role;
    return watcher.sink.transaction(() => {
      revert(this.edits?.toReversed() ?? [], (undoing) => undoing.node.role.watcher.announce(undoing));
      return this.callAgain();
    });
  }
}
