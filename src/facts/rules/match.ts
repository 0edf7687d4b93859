import { same } from '../../values/equal';
import { isDate } from '../../values/kinds';
import type { Fact } from '../fact';
import type { Gathered, Listed, Tuple } from '../join/tuple';

export class Match implements Tuple, Listed<Match> {
  collision: Match | undefined = undefined;
  older: Match | undefined = undefined;
  newer: Match | undefined = undefined;
  /** Whether it is on the agenda. It then has a first child there, a next sibling, and an earlier sibling or else a parent. */
  isWaiting = false;
  child: Match | undefined = undefined;
  after: Match | undefined = undefined;
  before: Match | undefined = undefined;
  /** The last review for which it was picked, so that none has it twice. */
  pickedIn = 0;
  /** What its rule keeps for it. */
  product: unknown = undefined;

  constructor(
    readonly facts: readonly Fact[],
    public gathered: readonly Gathered[],
    readonly hash: number,
  ) {}

  /** Whether another tuple of the same single facts has other collections or other figures. */
  differsFrom({ gathered }: Tuple): boolean {
    return gathered.some((it, i) => !isSame(it, this.gathered[i] as Gathered));
  }
}

function isSame({ members, figures = {} }: Gathered, other: Gathered): boolean {
  const isSameFigure = ([name, value]: [string, unknown]): boolean => {
    const theirs = other.figures?.[name];
    return isDate(value) && isDate(theirs) ? value.getTime() === theirs.getTime() : same(value, theirs);
  };
  return (
    members.length === other.members.length &&
    members.every((fact, i) => fact === other.members[i]) &&
    Object.entries(figures).every(isSameFigure)
  );
}
