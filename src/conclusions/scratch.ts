import type { Edit, Node } from '../watch/node';
import { PathTrie } from '../watch/paths/path-trie';
import { Watcher } from '../watch/watcher';
import type { RuleBase } from './class-rules';

/**
 * Watches for the length of one call, so that conclusions can be drawn on an object that nobody watches. It
 * announces nothing, and leaves to the engine's own watcher what that one has.
 */
export class Scratch extends Watcher {
  override readonly isTemporary = true;

  constructor(
    private readonly live: Watcher,
    /** Whether the conclusions of watched objects are drawn anew as well. */
    private readonly isOnItsOwn: boolean,
    /** The rules to draw by, if not all. What the others have concluded then stays as it is. */
    readonly only?: RuleBase,
  ) {
    super(live.kernel, new PathTrie(), live.events$);
  }

  override read(holder: Node, key: unknown, value: unknown): unknown {
    const live = this.live.find(value);
    if (live !== undefined && (live.raw !== value || !this.isOnItsOwn)) return live.proxy;
    return super.read(holder, key, value);
  }

  override announce(edit: Edit): void {
    edit.quiet = true;
    super.announce(edit);
  }
}
