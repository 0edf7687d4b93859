import type { Attribute } from '../filters/change';
import { isAboutKind, type Key, type Question, type Range } from './index-keys';
import { type Probe, probeFor } from './probe';

/** What the index holds: anything that has a turn. */
export interface Ordered {
  readonly priority: number;
  /** Its place among those of one priority. A rule that replaces another has that one's. */
  readonly turn: number;
  readonly id: number;
}

export function byTurn(a: Ordered, b: Ordered): number {
  return a.priority === b.priority ? a.turn - b.turn || a.id - b.id : b.priority - a.priority;
}

const FEW = 16;

/** Sorts rules, and drops repeats: a rule may be filed in several places. */
export function inTurn<T extends Ordered>(rules: T[]): T[] {
  if (rules.length > FEW) rules.sort(byTurn);
  else {
    // For a few, the built-in sort takes longer to set up than an insertion sort takes to finish.
    for (let i = 1; i < rules.length; i++) {
      const rule = rules[i] as T;
      let j = i;
      for (; j > 0 && byTurn(rules[j - 1] as T, rule) > 0; j--) rules[j] = rules[j - 1] as T;
      rules[j] = rule;
    }
  }
  return rules.filter((rule, i) => i === 0 || rule !== rules[i - 1]);
}

/** One question, and a branch for each answer that some rule needs. */
export interface Fork<T extends Ordered> {
  readonly question: Question;
  readonly probe: Probe;
  /** Whether its branches stand for ranges, which have to be tried one by one. */
  readonly hasRanges: boolean;
  readonly branches: Map<unknown, Branch<T>>;
}

/** One branch of a flattened tree. If the answer differs, the walk goes on at `end`. */
export interface Row<T> {
  readonly probe: Probe;
  readonly answer: unknown;
  readonly range: Range | undefined;
  readonly rules: readonly T[] | undefined;
  end: number;
}

/** Up to this size, comparing along a flat list beats hashing through scattered Maps. */
const MAX_FLAT = 96;

/** A node of the decision tree: the rules that need nothing more, and the questions that others need. */
export class Branch<T extends Ordered> {
  /** The questions about class and attribute. They come before any about values. */
  kindForks: Map<Attribute, Fork<T>> | undefined = undefined;
  /** The `state` questions by attribute, apart because an object may have few of those attributes. */
  stateForks: Map<Attribute, Fork<T>> | undefined = undefined;
  otherForks: Map<Attribute, Fork<T>> | undefined = undefined;
  /** How many keys about values lie beneath this branch. */
  valueKeys = 0;
  private members: Set<T> | undefined = undefined;
  private sorted: readonly T[] | undefined = undefined;
  private flat: readonly Row<T>[] | undefined = undefined;

  constructor(readonly range?: Range) {}

  /** In turn. The array never changes, so a pass can go through it while handlers add and remove rules. */
  get rules(): readonly T[] | undefined {
    if (this.members !== undefined) this.sorted ??= [...this.members].sort(byTurn);
    return this.sorted;
  }

  /** The questions about values beneath this branch as one list, if they are few. */
  get rows(): readonly Row<T>[] | undefined {
    if (this.valueKeys <= MAX_FLAT) this.flat ??= this.flattenInto([]);
    return this.flat;
  }

  add(rule: T, keys: readonly Key[]): void {
    const [key, ...rest] = keys;
    if (key === undefined) {
      this.members = (this.members ?? new Set<T>()).add(rule);
      this.sorted = undefined;
      return;
    }
    const [forks, id] = this.forksFor(key);
    const fork = forks.get(id) ?? {
      question: key.question,
      probe: probeFor(key.question, key.name),
      hasRanges: key.range !== undefined,
      branches: new Map(),
    };
    const branch = fork.branches.get(key.answer) ?? new Branch<T>(key.range);
    forks.set(id, fork);
    fork.branches.set(key.answer, branch);
    this.count(key, keys.length);
    branch.add(rule, rest);
  }

  remove(rule: T, keys: readonly Key[]): void {
    const [key, ...rest] = keys;
    if (key === undefined) {
      if (this.members?.delete(rule) && this.members.size === 0) this.members = undefined;
      this.sorted = undefined;
      return;
    }
    const [forks, id] = this.forksFor(key);
    const branches = forks.get(id)?.branches;
    const branch = branches?.get(key.answer);
    this.count(key, -keys.length);
    branch?.remove(rule, rest);
    if (branch?.isEmpty()) branches?.delete(key.answer);
    if (branches?.size === 0) forks.delete(id);
  }

  private count({ question }: Key, keys: number): void {
    if (isAboutKind(question)) return;
    this.valueKeys += keys;
    this.flat = undefined;
  }

  private isEmpty(): boolean {
    return this.members === undefined && this.valueKeys === 0 && !this.kindForks?.size;
  }

  private forksFor({ question, name, range }: Key): [Map<Attribute, Fork<T>>, id: Attribute] {
    const isState = question === 'state' && range === undefined;
    const group = isAboutKind(question) ? 'kindForks' : isState ? 'stateForks' : 'otherForks';
    const forks = this[group] ?? new Map();
    this[group] = forks;
    return [
      forks,
      isState || typeof name === 'symbol' ? name : `${question} ${range ? 'within' : 'is'} ${name}`,
    ];
  }

  private flattenInto(rows: Row<T>[]): Row<T>[] {
    for (const { probe, branches } of [
      ...(this.otherForks?.values() ?? []),
      ...(this.stateForks?.values() ?? []),
    ]) {
      for (const [answer, branch] of branches) {
        const row = { probe, answer, range: branch.range, rules: branch.rules, end: 0 };
        rows.push(row);
        row.end = branch.flattenInto(rows).length;
      }
    }
    return rows;
  }
}
