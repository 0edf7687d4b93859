import type { Edit } from '../../plugin';
import { equal } from '../../values/equal';
import type { ValueClasses } from '../../values/value-classes';
import type { Match } from './match';

/** A match is confirmed this often in one state, before it is taken that nothing will come of it. */
const MAX_CONFIRMATIONS = 2;

/**
 * Notices when deriving has reached a fixpoint that would not come to rest by itself. Conclusions that read each other are
 * solved from their base values, so they write even if they end as they began. Joins hear those writes and confirm their
 * matches, which has the conclusions solved again.
 */
export class Fixpoint {
  /** What conclusions have written since the last `review`. */
  private writes: Edit[] = [];
  /** How often each match has been confirmed, once writes have cancelled out and for as long as nothing else happens. */
  private confirmations: Map<Match, number> | undefined = undefined;

  constructor(private readonly values: ValueClasses) {}

  noteWrite(edit: Edit | undefined): void {
    if (edit?.derivedBy === undefined || edit.key === undefined) this.noteProgress();
    else this.writes.push(edit);
  }

  /** Hears that something has really changed. */
  noteProgress(): void {
    this.confirmations = undefined;
  }

  /** Call it before each step of deriving, when no conclusion is half solved. */
  review(): void {
    const { writes, values } = this;
    if (writes.length === 0) return;
    this.writes = [];
    const seen = new Map<object, Set<unknown>>();
    const cancelOut = writes.every(({ node, key, previous }) => {
      const keys = seen.get(node) ?? new Set();
      if (keys.has(key)) return true;
      seen.set(node, keys.add(key));
      return equal(previous, node.itemAt(key), { values, isOrdered: true });
    });
    if (cancelOut) this.confirmations ??= new Map();
    else this.noteProgress();
  }

  /** Counts a confirmation of a match, and answers whether what rests on the match has to be worked out again. */
  isNews(match: Match): boolean {
    if (this.confirmations === undefined) return true;
    const count = (this.confirmations.get(match) ?? 0) + 1;
    this.confirmations.set(match, count);
    return count <= MAX_CONFIRMATIONS;
  }

  rest(): void {
    if (this.writes.length > 0) this.writes = [];
    this.noteProgress();
  }
}
