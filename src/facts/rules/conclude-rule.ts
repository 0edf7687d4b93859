import { type Field, type FilterData, isRef } from '../../filters/data';
import { refReader } from '../../filters/refs';
import type { AtomOwner, Reason } from '../../plugin';
import { identityOf } from '../../values/identity';
import type { Fields } from '../../values/kinds';
import type { Fact } from '../fact';
import type { Slot } from '../join/slot';
import { byAge, objectsOf, type Tuple } from '../join/tuple';
import { ChainRule, type Memory } from './chain-rule';
import type { Match } from './match';
import { WaitingValues } from './readers';
import { Patience } from './strata';

/** The matches that have one object in the slot. */
interface Target extends AtomOwner {
  readonly matches: Set<Match>;
  /** What `why` shows for a read of it. */
  reasons(): Reason[];
  /** The one that its conclusions have gone by, as it was then read. */
  winner: Match | undefined;
  tuple: Tuple | undefined;
}

/**
 * A conclusion of the core, which holds for an object while one of its matches does. It reads that match itself, so the
 * core sees a cycle of such conclusions as it sees any other.
 */
export class ConcludeRule extends ChainRule {
  private readonly waiting: WaitingValues;
  private wasRecursive = false;
  private readonly targets = new WeakMap<object, Target>();

  constructor(
    memory: Memory & { reorder(): void },
    slots: readonly Slot[],
    private readonly slot: Slot,
    attributes: Iterable<Field[0]>,
  ) {
    super(memory, slots, true);
    for (const attribute of attributes) this.writes.add(attribute, slot.clause.type?.prototype);
    this.waiting = new WaitingValues(memory.host, this, (isNews) => {
      if (isNews) memory.reorder();
      memory.wake(this);
    });
  }

  override get patience(): number {
    return Patience.most + super.patience;
  }

  override get tieBreak(): number {
    return 2;
  }

  /** A match only says which conclusions to work out again, so all are taken at once. */
  override update(): void {
    super.update();
    for (let match = this.next(); match !== undefined; match = this.next()) this.fire(match);
    if (this.wasRecursive !== this.isRecursive)
      for (const match of this.matcher.matches.all()) this.reconsider(match);
    this.wasRecursive = this.isRecursive;
    this.waiting.release();
  }

  get filters(): FilterData[] {
    const test = ({ object }: { readonly object: object }): boolean => this.tupleFor(object) !== undefined;
    return [...this.slot.filters.filter(({ kind }) => kind === 'class'), { kind: 'where', test }];
  }

  /** The values of `conclude`, with functions of the object in place of those of the match. */
  formulasFor(values: ReadonlyMap<Field[0], unknown>): Map<Field[0], unknown> {
    const formulaFor = (value: unknown): unknown => {
      const read = (isRef(value) ? refReader(value) : value) as (match: Fields) => unknown;
      return typeof read === 'function'
        ? (object: object) => read(objectsOf(this.slots, this.targetOf(object).tuple as Tuple))
        : value;
    };
    return new Map([...values].map(([attribute, value]) => [attribute, formulaFor(value)]));
  }

  fire(match: Match): void {
    const { object } = match.facts[this.slot.position] as Fact;
    this.matcher.agenda.remove(match);
    this.count(match);
    this.targetOf(object).matches.add(match);
    this.reconsider(match);
  }

  /** A conclusion that feeds its own join may never settle, though it makes no new match. */
  override confirmed(match: Match): void {
    if (this.isRecursive) this.memory.host.count(this.node);
    super.confirmed(match);
  }

  protected override reconsider(match: Match): void {
    const { atoms, winner } = this.targetOf((match.facts[this.slot.position] as Fact).object);
    if (winner === undefined || byAge(match, winner) <= 0) atoms?.touchAll();
  }

  override ended(match: Match): void {
    const target = this.targetOf((match.facts[this.slot.position] as Fact).object);
    target.matches.delete(match);
    this.reconsider(match);
    if (target.winner === match) target.winner = target.tuple = undefined;
  }

  /** Of several matches, that of the oldest facts counts. */
  private tupleFor(object: object): Tuple | undefined {
    const target = this.targetOf(object);
    let [winner, tuple]: [Match | undefined, Tuple | undefined] = [undefined, undefined];
    this.memory.host.graph.read(target, undefined);
    for (winner of [...target.matches].sort(byAge)) {
      tuple = this.reread(winner);
      if (tuple !== undefined) break;
    }
    Object.assign(target, { winner: tuple && winner, tuple });
    return tuple;
  }

  private targetOf(object: object): Target {
    const known = this.targets.get(identityOf(object));
    if (known !== undefined) return known;
    const reasons = (): Reason[] => (target.tuple ? this.memory.reasonsFor(this.slots, target.tuple) : []);
    const target: Target = {
      matches: new Set(),
      atoms: undefined,
      readers: this.waiting,
      reasons,
      winner: undefined,
      tuple: undefined,
    };
    this.targets.set(identityOf(object), target);
    return target;
  }
}
