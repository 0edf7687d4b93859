import type { Splice } from '../../filters/change';
import type { Atoms } from '../../graph/atom';
import type { Edit, JournalEntry, Node } from '../node';

/** What the edits made by methods of collections and Dates have in common. */
export abstract class MethodEdit<T extends object> implements Edit {
  readonly key = undefined;
  quiet = false;
  derivedBy: Edit['derivedBy'] = undefined;
  earlier: JournalEntry | undefined = undefined;
  position = 0;

  constructor(
    readonly node: Node<T>,
    readonly splice: Splice | undefined,
  ) {}

  get previous(): unknown {
    return this.node.raw;
  }

  get value(): unknown {
    return this.node.raw;
  }

  get disturbsOrder(): boolean {
    return false;
  }

  get resizes(): boolean {
    return false;
  }

  abstract applyTo(target: object): void;
  abstract track(): void;
  abstract touch(atoms: Atoms): void;
  abstract inverse(): Edit;
  abstract rebased(): Edit;
}
