import type { Weak, WeakLinks } from '../values/weak';

/** Where one node sits, and what its holders need to keep that true. Only `links` writes to it. */
export class Places<Holder extends object> {
  /** The first place. Weak, so that shared data keeps no owner alive. */
  holder: Weak<Holder> | undefined = undefined;
  key: unknown = undefined;
  others: WeakLinks<Holder, Set<unknown>> | undefined = undefined;
  /** The reference that what lies beneath this node holds to it. */
  ref: Weak<Holder> | undefined = undefined;
  /** Holders whose links were dropped because they led nowhere, until this node gains a holder. */
  deadEnds: WeakLinks<Holder, true> | undefined = undefined;
  /** For an array: whether it holds some object twice. The links of its items are then kept exact. */
  hasRepeats = false;
  /** For an array whose items have moved: how many searches their stale links have cost. */
  searches: number | undefined = undefined;

  get isHeld(): boolean {
    return this.holder !== undefined || (this.others !== undefined && this.others.size > 0);
  }
}
