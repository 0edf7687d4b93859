import { type Atoms, ITEMS } from '../../graph/atom';
import type { Edit, Node } from '../node';
import { MethodEdit } from './method-edit';

/** A Date moved from one time to another. */
export class DateEdit extends MethodEdit<Date> {
  constructor(
    node: Node<Date>,
    private readonly from: number,
    private readonly to: number,
  ) {
    super(node, undefined);
  }

  override get previous(): Date {
    return new Date(this.from);
  }

  applyTo(target: Date): void {
    Date.prototype.setTime.call(target, this.to);
  }

  track(): void {
    this.applyTo(this.node.proxy);
  }

  touch(atoms: Atoms): void {
    atoms.touch(ITEMS, this);
  }

  inverse(): Edit {
    return new DateEdit(this.node, this.to, this.from);
  }

  rebased(): Edit {
    return new DateEdit(this.node, Date.prototype.getTime.call(this.node.raw), this.to);
  }
}
