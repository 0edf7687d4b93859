import type { Attribute } from '../filters/change';
import { type Reader, readerOf } from '../values/paths';
import type { Key, Question } from './index-keys';

/** What the index holds: anything that has a turn. */
export interface Ordered {
  readonly priority: number;
  readonly id: number;
}

export function byTurn(a: Ordered, b: Ordered): number {
  return a.priority === b.priority ? a.id - b.id : b.priority - a.priority;
}

const MAX_REMEMBERED = 1000;

/** One question, and a branch for each answer that some rule needs. */
export class Fork<T extends Ordered> {
  readonly branches = new Map<unknown, Branch<T>>();
  readonly read: Reader;
  private byAttribute: Map<string, Branch<T>[]> | undefined = undefined;

  constructor(
    readonly question: Question,
    readonly name: Attribute,
  ) {
    this.read = readerOf(name);
  }

  /** For a `regex` fork, whose answers are regexes as text: the branches that an attribute matches. */
  branchesMatching(attribute: string): Branch<T>[] {
    if (this.byAttribute === undefined || this.byAttribute.size > MAX_REMEMBERED)
      this.byAttribute = new Map();
    let matching = this.byAttribute.get(attribute);
    if (matching === undefined) {
      matching = [...this.branches]
        .filter(([text]) => regexFrom(text as string).test(attribute))
        .map(([, branch]) => branch);
      this.byAttribute.set(attribute, matching);
    }
    return matching;
  }

  setBranch(answer: unknown, branch: Branch<T> | undefined): void {
    this.byAttribute = undefined;
    if (branch === undefined) this.branches.delete(answer);
    else this.branches.set(answer, branch);
  }
}

function regexFrom(text: string): RegExp {
  const end = text.lastIndexOf('/');
  return new RegExp(text.slice(1, end), text.slice(end + 1));
}

/** A node of the decision tree: the rules that need nothing more, and the questions that others need. */
export class Branch<T extends Ordered> {
  readonly forks: Fork<T>[] = [];
  /** The `state` forks, apart and by name, because an object may have few of their attributes. */
  stateForks: Map<Attribute, Fork<T>> | undefined = undefined;
  private readonly members = new Set<T>();
  private sorted: readonly T[] | undefined = undefined;

  /** In turn. The array never changes, so a pass can go through it while handlers add and remove rules. */
  get rules(): readonly T[] {
    this.sorted ??= [...this.members].sort(byTurn);
    return this.sorted;
  }

  add(rule: T, [key, ...rest]: readonly Key[]): void {
    if (key === undefined) {
      this.members.add(rule);
      this.sorted = undefined;
      return;
    }
    const fork = this.forkFor(key) ?? this.addFork(key);
    const branch = fork.branches.get(key.answer) ?? new Branch<T>();
    fork.setBranch(key.answer, branch);
    branch.add(rule, rest);
  }

  remove(rule: T, [key, ...rest]: readonly Key[]): void {
    if (key === undefined) {
      this.members.delete(rule);
      this.sorted = undefined;
      return;
    }
    const fork = this.forkFor(key);
    const branch = fork?.branches.get(key.answer);
    if (fork === undefined || branch === undefined) return;
    branch.remove(rule, rest);
    if (branch.isEmpty()) fork.setBranch(key.answer, undefined);
    if (fork.branches.size > 0) return;
    if (key.question === 'state') this.stateForks?.delete(key.name);
    else this.forks.splice(this.forks.indexOf(fork), 1);
  }

  private isEmpty(): boolean {
    return this.members.size === 0 && this.forks.length === 0 && !this.stateForks?.size;
  }

  private forkFor({ question, name }: Key): Fork<T> | undefined {
    if (question === 'state') return this.stateForks?.get(name);
    return this.forks.find((fork) => fork.question === question && fork.name === name);
  }

  private addFork({ question, name }: Key): Fork<T> {
    const fork = new Fork<T>(question, name);
    if (question !== 'state') this.forks.push(fork);
    else this.stateForks = (this.stateForks ?? new Map()).set(name, fork);
    return fork;
  }
}
