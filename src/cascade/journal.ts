import { revert } from '../watch/edits/revert';
import type { Edit } from '../watch/node';
import { editsAfter, Past } from './past';

/** A change of a layer's own state. A rollback takes it back, and so does the undo of a history. */
export interface Deed {
  /** The watched object that it is about. With none, it only comes along with the rest of its cascade. */
  readonly object?: object;
  apply(): void;
  inverse(): Deed;
}

/** Something to do when the fate of a cascade is known. */
export interface Effect {
  readonly commit?: () => unknown;
  readonly undo?: () => void;
  readonly deed?: Deed;
  /** Whether `commit` is a user's `afterCommit` callback, and not bookkeeping. */
  readonly isCallback?: boolean;
  /** The rule that asked for that callback. */
  readonly rule?: { readonly name: string };
}

/** Undoes and drops all but the first `count` effects, latest first. */
export function undoEffects(effects: Pick<Effect, 'undo' | 'deed'>[] | undefined, count: number): void {
  for (const effect of effects?.splice(count).reverse() ?? []) {
    effect.undo?.();
    effect.deed?.inverse().apply();
  }
}

/** Takes back edits, given latest first, and tells nobody but the caches. */
export function revertSilently(edits: Iterable<Edit>): void {
  revert(edits, (undoing) => undoing.node.config.watcher.track(undoing));
}

/** All that a cascade has done, kept so that it can be undone. */
export class Journal {
  latest: Edit | undefined = undefined;
  position = 0;
  effects: Effect[] | undefined = undefined;
  private index: Past | undefined = undefined;

  record(edit: Edit): void {
    edit.earlier = this.latest;
    edit.position = ++this.position;
    this.latest = edit;
  }

  addEffect(effect: Effect): void {
    this.effects ??= [];
    this.effects.push(effect);
  }

  perform(deed: Deed): void {
    deed.apply();
    this.addEffect({ deed });
  }

  past(): Past {
    this.index ??= new Past();
    return this.index.catchUp(this.latest);
  }

  rewind(position: number, effectCount: number): void {
    const edits = editsAfter(this.latest, position);
    revertSilently(edits);
    this.latest = edits.length === 0 ? this.latest : edits.at(-1)?.earlier;
    this.index = undefined;
    undoEffects(this.effects, effectCount);
  }
}
