import type { Action } from '../../plugin';
import type { Fields } from '../../values/kinds';
import { noteName } from '../../values/paths';
import { hasProperty } from '../../values/properties';

let writingTo: object | undefined;

/** Whether the assignment under way is a machine's own, which an attached machine must let through. */
export function isOwnWrite(object: object): boolean {
  return writingTo === object;
}

/** On a watched object, call this in a transaction: the rules must not run before it has returned. */
export function writeAsMachine(object: object, attribute: string, value: unknown): void {
  writingTo = object;
  noteName(object, attribute);
  try {
    (object as Fields)[attribute] = value;
  } finally {
    writingTo = undefined;
  }
}

/** Puts an attribute of an unwatched object back as it is now. */
export class Restoration implements Action {
  private readonly value: unknown;
  private readonly existed: boolean;

  constructor(
    private readonly target: Fields,
    private readonly attribute: string,
  ) {
    this.value = target[attribute];
    this.existed = this.value !== undefined || hasProperty(target, attribute);
  }

  undo(): void {
    if (this.existed) Reflect.set(this.target, this.attribute, this.value);
    else Reflect.deleteProperty(this.target, this.attribute);
  }
}
