import type { Reads } from '../reads/reads';
import type { Reader } from '../reads/source';
import { CycleError } from '../values/errors';
import { quote } from '../values/show';

// Brings concluded attributes up to date, each after those that it reads, and so each at most once. Which those
// are is known only from the last run, or by running. Attributes that read each other are solved together.

/** One concluded attribute of one object, as far as the order of work goes. */
export interface Unknown extends Reader {
  /** `suspect`: something that it read may turn out to have changed. */
  state: 'settled' | 'suspect' | 'stale';
  /** `waiting`: for what it read last time. `begun`: its rules are running, or will be run again. */
  stage: 'idle' | 'waiting' | 'begun';
  ring: Ring | undefined;
  readonly attribute: string | symbol;
  /** The rules that compete for it. */
  readonly ruleNames: readonly string[];
  /** Runs its rules and records what they read. It writes nothing. */
  evaluate(): Verdict;
  /** Writes a verdict. With none, it writes the base value. */
  accept(verdict: Verdict | undefined): void;
  /** Throws, unless that would only get in the way of a repair. */
  fail(error: unknown): void;
}

export interface Verdict {
  readonly failure?: [error: unknown];
}

/** Attributes that are solved together. */
export class Ring {
  readonly members = new Set<Unknown>();
  stale: Unknown[] = [];
  /** Where the member that is running stands in the chain. */
  floor = 0;
}

/** Ends the runs under way, as a read has met something that has to be dealt with first. */
class Interruption {
  constructor(readonly met: Unknown) {}
}

/** Runs nest as deep as this. Then they are given up, and taken again one by one, to spare the stack. */
const MAX_NESTING = 64;

export class Solver {
  /** The unknowns that have begun, each of which has read the next. */
  private readonly chain: Unknown[] = [];
  private nesting = 0;
  /** Kept here too, as a user's function may catch it. */
  private interruption: Interruption | undefined = undefined;

  constructor(
    private readonly reads: Reads,
    private readonly extraRounds: number,
  ) {}

  /** Returns when `unknown` holds its value. Within a ring, that is its value of the last round. */
  solve(unknown: Unknown): void {
    const { ring } = unknown;
    if (ring === undefined ? unknown.state === 'settled' : this.chain.length === ring.floor + 1) return;
    if (this.interruption === undefined && (ring || unknown.stage === 'begun' || this.nesting >= MAX_NESTING))
      this.interruption = new Interruption(unknown);
    if (this.interruption !== undefined) throw this.interruption;
    this.reads.uninterrupted(() => this.drive(unknown));
  }

  private drive(first: Unknown): void {
    const { chain } = this;
    const floor = chain.length;
    const isOutermost = this.nesting === 0;
    // Each entry is an unknown, and how many of its sources have been seen to.
    const stack: [Unknown, number][] = [[first, 0]];
    try {
      for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
        const [unknown] = top;
        const source = unknown.state === 'settled' ? undefined : nextSource(top);
        if (source !== undefined) stack.push([source, 0]);
        else if (unknown.state !== 'stale') this.finish(stack);
        else if (isOutermost) this.runOrRegroup(stack, floor);
        else this.run(unknown);
      }
    } finally {
      for (const [unknown] of stack) if (unknown.stage === 'waiting') unknown.stage = 'idle';
      if (this.interruption === undefined && chain.length > floor) this.cutChain(floor);
    }
  }

  private finish(stack: [Unknown, number][]): void {
    const [unknown] = stack.pop() as [Unknown, number];
    unknown.state = 'settled';
    unknown.stage = 'idle';
  }

  private run(unknown: Unknown): void {
    const verdict = this.evaluate(unknown);
    if (verdict.failure !== undefined) unknown.fail(verdict.failure[0]);
    unknown.state = 'settled';
    if (verdict.failure === undefined) unknown.accept(verdict);
  }

  /** If it is interrupted, the chain stays as it was at that moment. */
  private evaluate(unknown: Unknown): Verdict {
    if (unknown.stage !== 'begun') this.chain.push(unknown);
    unknown.stage = 'begun';
    this.nesting++;
    const verdict = unknown.evaluate();
    this.nesting--;
    if (this.interruption !== undefined) throw this.interruption;
    (this.chain.pop() as Unknown).stage = 'idle';
    return verdict;
  }

  private runOrRegroup(stack: [Unknown, number][], floor: number): void {
    const { chain } = this;
    const [unknown] = stack.at(-1) as [Unknown, number];
    let known = chain.length + (unknown.stage === 'begun' ? 0 : 1);
    // A ring may turn out to be part of a larger one.
    for (let ring: Unknown[] | undefined; ; known = chain.length) {
      try {
        if (ring === undefined) this.run(unknown);
        else this.solveRing(ring);
        return;
      } catch (error) {
        if (this.interruption === undefined) throw error;
        const { met } = this.interruption;
        const start = chain.lastIndexOf(met);
        // It belongs to a ring that is being solved further out.
        if (met.ring !== undefined || (start >= 0 && start < floor)) throw error;
        this.interruption = undefined;
        for (const begun of chain.slice(known)) stack.push([begun, Infinity]);
        if (start < 0) {
          stack.push([met, 0]);
          return;
        }
        ring = this.cutChain(start);
      }
    }
  }

  /**
   * All members start from their base values, and change together round by round. So what only the ring
   * supports goes, and the order of the rules makes no difference.
   */
  private solveRing(first: readonly Unknown[]): void {
    const ring = new Ring();
    const { nesting } = this;
    const verdicts = new Map<Unknown, Verdict>();
    ring.floor = this.chain.length;
    try {
      this.join(ring, first);
      for (let round = 0; ring.stale.length > 0; round++) {
        if (round > ring.members.size + this.extraRounds) throw endless(ring);
        const { stale } = ring;
        const grew = this.playRound(ring, verdicts, round === 0);
        ring.stale = [];
        if (grew) {
          this.join(ring, [...ring.members]);
          round = -1;
        } else this.acceptAll(stale, verdicts);
      }
      const failure = [...verdicts.values()].find((verdict) => verdict.failure)?.failure;
      if (failure !== undefined) throw failure[0];
    } catch (error) {
      for (const member of ring.members) member.state = 'stale';
      if (this.interruption !== undefined) throw error;
      for (const member of ring.members) member.fail(error);
      for (const member of ring.members) member.state = 'settled';
    } finally {
      this.nesting = nesting;
      for (const member of ring.members) member.ring = undefined;
    }
  }

  /** Answers whether the ring has turned out to be larger, and has to start again. */
  private playRound(ring: Ring, verdicts: Map<Unknown, Verdict>, isFirst: boolean): boolean {
    for (const member of ring.stale) {
      try {
        // What the member reads outside the ring is solved as if nothing were running.
        this.nesting = -1;
        verdicts.set(member, this.evaluate(member));
      } catch (error) {
        if (this.interruption?.met.ring !== ring) throw error;
        this.interruption = undefined;
        const [, ...joining] = this.cutChain(ring.floor);
        this.join(ring, joining);
        if (!isFirst) return true;
        ring.stale.push(member);
      }
    }
    return false;
  }

  private acceptAll(members: readonly Unknown[], verdicts: ReadonlyMap<Unknown, Verdict>): void {
    for (const member of members) member.state = 'settled';
    for (const member of new Set(members)) {
      const verdict = verdicts.get(member) as Verdict;
      // It may have failed only for a value that is passing.
      if (verdict.failure === undefined) member.accept(verdict);
    }
  }

  private join(ring: Ring, unknowns: readonly Unknown[]): void {
    for (const unknown of unknowns) {
      ring.members.add(unknown);
      ring.stale.push(unknown);
      Object.assign(unknown, { ring, state: 'stale' });
    }
    for (const unknown of unknowns) unknown.accept(undefined);
  }

  private cutChain(length: number): Unknown[] {
    const cut = this.chain.splice(length);
    for (const unknown of cut) unknown.stage = 'idle';
    return cut;
  }
}

/** The next of the unknowns that an entry read last time which has to be solved first. */
function nextSource(entry: [Unknown, number]): Unknown | undefined {
  const [unknown] = entry;
  if (unknown.stage === 'idle') unknown.stage = 'waiting';
  while (entry[1] < unknown.sources.length) {
    const source = unknown.sources[entry[1]++]?.provider as Unknown | undefined;
    if (source === undefined) continue;
    // Only running it tells whether it still leads back to something that is waiting for it.
    if (source.ring !== undefined || (source.stage !== 'idle' && source.state !== 'settled'))
      unknown.state = 'stale';
    else if (source.state !== 'settled') return source;
  }
  return undefined;
}

export function endless({ members }: Pick<Ring, 'members'>): CycleError {
  const rules = [...new Set([...members].flatMap(({ ruleNames }) => ruleNames))];
  const attributes = [...new Set([...members].map(({ attribute }) => String(attribute)))];
  const listed = (names: string[]): string => names.slice(0, 8).join(', ') + (names.length > 8 ? ', …' : '');
  const message = [
    `The conclusions about ${listed(attributes.map(quote))} keep changing each other, so the cascade was undone.`,
    `The rules: ${listed(rules)}.`,
    'Conclude into an attribute that the rule does not read, or give one of the rules a condition that ends the loop.',
  ].join('\n');
  return new CycleError(message, rules, attributes);
}
