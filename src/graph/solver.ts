import { CycleError } from '../values/errors';
import { quote } from '../values/show';
import { type Computed, Cycle } from './atom';

// Brings computed values up to date, each after those that it reads, and so each at most once. Which those are is
// known only from the last run, or by running. Values that read each other are solved together.

/** Ends the runs under way, as a read has met a value that has to be dealt with first. */
class Interruption {
  constructor(readonly met: Computed) {}
}

/** Runs nest as deep as this. Then they are given up, and taken again one by one, to spare the call stack. */
const MAX_NESTING = 64;

export class Solver {
  /** The values that have begun to run, each of which has read the next. */
  private readonly begun: Computed[] = [];
  /** The values that wait for a source, each for the next. */
  private readonly waiting: Computed[] = [];
  private nesting = 0;
  /** Kept here too, as a user's function may catch it. */
  private interruption: Interruption | undefined = undefined;

  /** A cycle may take `extraRounds` more rounds than it has members. */
  constructor(
    private readonly track: (computed: Computed) => void,
    private readonly extraRounds: number,
  ) {}

  /** Returns when the output of `computed` holds its value. Within a cycle, that is its value of the last round. */
  solve(computed: Computed): void {
    const { cycle } = computed;
    if (cycle === undefined ? computed.state === 'clean' : this.begun.length === cycle.floor + 1) return;
    if (
      this.interruption === undefined &&
      (cycle || computed.stage === 'begun' || this.nesting >= MAX_NESTING)
    )
      this.interruption = new Interruption(computed);
    if (this.interruption !== undefined) throw this.interruption;
    const { begun, waiting } = this;
    const floor = begun.length;
    const bottom = waiting.length;
    const isOutermost = this.nesting === 0;
    this.await(computed, 0);
    try {
      while (waiting.length > bottom) {
        const top = waiting[waiting.length - 1] as Computed;
        const source = top.state === 'clean' ? undefined : nextSource(top);
        if (source !== undefined) this.await(source, 0);
        else if (top.state !== 'dirty') this.finish();
        else if (isOutermost) this.runOrRegroup(top, floor);
        else this.run(top);
      }
    } finally {
      while (waiting.length > bottom) {
        const left = waiting.pop() as Computed;
        if (left.stage === 'waiting') left.stage = 'idle';
      }
      if (this.interruption === undefined && begun.length > floor) this.giveUp(floor);
    }
  }

  private await(computed: Computed, checked: number): void {
    computed.checked = checked;
    this.waiting.push(computed);
  }

  private finish(): void {
    const computed = this.waiting.pop() as Computed;
    computed.state = 'clean';
    computed.stage = 'idle';
  }

  private run(computed: Computed): void {
    this.evaluate(computed);
    const failure = computed.failure();
    if (failure !== undefined) computed.fail(failure[0]);
    computed.state = 'clean';
    if (failure === undefined) computed.accept();
  }

  /** If the run is interrupted, `begun` stays as it was at that moment. */
  private evaluate(computed: Computed): void {
    if (computed.stage !== 'begun') this.begun.push(computed);
    computed.stage = 'begun';
    this.nesting++;
    this.track(computed);
    this.nesting--;
    if (this.interruption !== undefined) throw this.interruption;
    (this.begun.pop() as Computed).stage = 'idle';
  }

  /** Runs a value. If that is interrupted, it solves the cycle that was met, or has the runs taken one by one. */
  private runOrRegroup(computed: Computed, floor: number): void {
    const { begun } = this;
    let known = begun.length + (computed.stage === 'begun' ? 0 : 1);
    // A cycle may turn out to be part of a larger one.
    for (let members: Computed[] | undefined; ; known = begun.length) {
      try {
        if (members === undefined) this.run(computed);
        else this.solveCycle(members);
        return;
      } catch (error) {
        if (this.interruption === undefined) throw error;
        const { met } = this.interruption;
        const start = begun.lastIndexOf(met);
        // The value that was met belongs to a cycle that is being solved further out.
        if (met.cycle !== undefined || (start >= 0 && start < floor)) throw error;
        this.interruption = undefined;
        for (const interrupted of begun.slice(known)) this.await(interrupted, interrupted.sources.length);
        if (start < 0) {
          this.await(met, 0);
          return;
        }
        members = this.giveUp(start);
      }
    }
  }

  /**
   * All members start from their base values, and change together round by round. So what only the cycle supports
   * goes, and the order of the rules makes no difference.
   */
  private solveCycle(first: readonly Computed[]): void {
    const cycle = new Cycle();
    const { members } = cycle;
    const { nesting } = this;
    cycle.floor = this.begun.length;
    try {
      this.join(cycle, first);
      for (let round = 0; cycle.dirty.length > 0; round++) {
        if (round > members.size + this.extraRounds) throw endless([...members]);
        const { dirty } = cycle;
        const hasGrown = this.playRound(cycle, round === 0);
        cycle.dirty = [];
        if (hasGrown) {
          this.join(cycle, [...members]);
          round = -1;
        } else acceptAll(dirty);
      }
      const failure = [...members].map((member) => member.failure()).find(Boolean);
      if (failure !== undefined) throw failure[0];
    } catch (error) {
      for (const member of members) member.state = 'dirty';
      if (this.interruption !== undefined) throw error;
      for (const member of members) member.fail(error);
      for (const member of members) member.state = 'clean';
    } finally {
      this.nesting = nesting;
      for (const member of members) member.cycle = undefined;
    }
  }

  /** Answers whether the cycle has turned out to be larger, and has to start again. */
  private playRound(cycle: Cycle, isFirst: boolean): boolean {
    for (const member of cycle.dirty) {
      try {
        // What the member reads outside the cycle is solved as if nothing were running.
        this.nesting = -1;
        this.evaluate(member);
      } catch (error) {
        if (this.interruption?.met.cycle !== cycle) throw error;
        this.interruption = undefined;
        const [, ...joining] = this.giveUp(cycle.floor);
        this.join(cycle, joining);
        if (!isFirst) return true;
        cycle.dirty.push(member);
      }
    }
    return false;
  }

  private join(cycle: Cycle, members: readonly Computed[]): void {
    for (const member of members) {
      cycle.members.add(member);
      cycle.dirty.push(member);
      member.cycle = cycle;
      member.state = 'dirty';
    }
    for (const member of members) member.reset();
  }

  /** Drops all but the first `length` of the runs that have begun, and gives them. */
  private giveUp(length: number): Computed[] {
    const dropped = this.begun.splice(length);
    for (const computed of dropped) computed.stage = 'idle';
    return dropped;
  }
}

function acceptAll(members: readonly Computed[]): void {
  for (const member of members) member.state = 'clean';
  // A member may have failed only for a value of this round, so its failure waits for the last.
  for (const member of new Set(members)) if (member.failure() === undefined) member.accept();
}

/** The next producer, among those that a value read last time, which has to be solved first. */
function nextSource(computed: Computed): Computed | undefined {
  const { sources } = computed;
  if (computed.stage === 'idle') computed.stage = 'waiting';
  // One that has to run anyway solves what it reads as it goes, and loses nothing if all that is plain data.
  if (computed.state === 'dirty' && !computed.readsComputed) return undefined;
  while (computed.checked < sources.length) {
    const producer = sources[computed.checked++]?.producer;
    if (producer === undefined) continue;
    // Only a run tells whether the value still leads back to one that is waiting for it.
    if (producer.cycle !== undefined || (producer.stage !== 'idle' && producer.state !== 'clean'))
      computed.state = 'dirty';
    else if (producer.state !== 'clean') return producer;
  }
  return undefined;
}

export function endless(members: readonly Computed[]): CycleError {
  const descriptions = members.map((member) => member.describe());
  const attributes = [...new Set(descriptions.map(([subject]) => subject))];
  const rules = [...new Set(descriptions.flatMap(([, names]) => names))];
  const listed = (names: string[]): string => names.slice(0, 8).join(', ') + (names.length > 8 ? ', …' : '');
  const message = [
    `The conclusions about ${listed(attributes.map(quote))} keep changing each other, so the cascade was undone.`,
    `The rules: ${listed(rules)}.`,
    'Conclude into an attribute that the rule does not read, or give one of the rules a condition that ends the loop.',
  ].join('\n');
  return new CycleError(message, rules, attributes);
}
