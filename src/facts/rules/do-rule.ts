import type { Fields } from '../../values/kinds';
import type { Slot } from '../join/slot';
import { ChainRule, type Memory } from './chain-rule';
import type { Match } from './match';

/** Runs a handler once for each match. */
export class DoRule extends ChainRule {
  constructor(
    memory: Memory,
    slots: readonly Slot[],
    private readonly handler: (match: Fields, context: unknown) => unknown,
  ) {
    super(memory, slots, false);
  }

  fire(match: Match): void {
    const objects = this.objectsOf(match);
    this.matcher.agenda.remove(match);
    this.memory.host.fire(this.node, objects, match.facts, this.handler);
  }
}
