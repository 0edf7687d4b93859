import type { ValueClasses } from '../../values/value-classes';
import type { KindKey } from './keys';
import { type Filed, Shelf } from './shelf';

/** A node of the tree over class and attribute: the rules that need no more of those, and a branch for each other need. */
export class Branch<T extends Filed> {
  forks: Map<KindKey['question'], Map<unknown, Branch<T>>> | undefined = undefined;
  /** The rules that need no particular values, and those that do. */
  plain: Set<T> | undefined = undefined;
  shelf: Shelf<T> | undefined = undefined;

  /** With `values`, the rule goes on the shelf. */
  add(rule: T, [key, ...rest]: readonly KindKey[], values: ValueClasses | undefined): void {
    if (key !== undefined) {
      this.forks ??= new Map();
      const fork = this.forks.get(key.question) ?? new Map<unknown, Branch<T>>();
      const branch = fork.get(key.answer) ?? new Branch<T>();
      this.forks.set(key.question, fork.set(key.answer, branch));
      branch.add(rule, rest, values);
    } else if (values === undefined) this.plain = (this.plain ?? new Set<T>()).add(rule);
    else {
      this.shelf ??= new Shelf(values);
      this.shelf.add(rule);
    }
  }

  remove(rule: T, [key, ...rest]: readonly KindKey[]): void {
    if (key === undefined) {
      if (this.plain?.delete(rule) && this.plain.size === 0) this.plain = undefined;
      this.shelf?.remove(rule);
      if (this.shelf?.members.size === 0) this.shelf = undefined;
      return;
    }
    const fork = this.forks?.get(key.question);
    const branch = fork?.get(key.answer);
    branch?.remove(rule, rest);
    if (branch?.isEmpty()) fork?.delete(key.answer);
    if (fork?.size === 0) this.forks?.delete(key.question);
  }

  private isEmpty(): boolean {
    return this.plain === undefined && this.shelf === undefined && !this.forks?.size;
  }
}
